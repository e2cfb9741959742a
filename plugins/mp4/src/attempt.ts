import type { Warn } from "@sdk/codecs";

/** Runs a parser whose result can be done without: bad data gives undefined, and a warning if one is wanted. */
export function attempt<T>(parse: () => T, warn?: Warn): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    warn?.(error.message);
    return undefined;
  }
}
