import { MediaError } from "@sdk/flow";

/** The ways in which a case can fail. */
export type FindingKind = "hang" | "error" | "unhandled" | "typefinder" | "memory" | "output" | "crash";

/** A case that failed. */
export interface Finding {
  readonly kind: FindingKind;
  readonly index: number;
  /** The seed file, its mutations and what was run. */
  readonly label: string;
  readonly detail: string;
}

/** Records that the current case has failed. */
export type Report = (kind: FindingKind, detail: string) => void;

/** What bad input may end in. */
export const INPUT_CODES: readonly string[] = [
  "unknown-type",
  "missing-plugin",
  "malformed",
  "truncated",
  "unsupported",
  "limit",
];

/** These are RangeErrors, so they pass for `malformed`, but they come from the engine: a check is missing. */
const ENGINE_ERROR = /call stack|allocation failed|Invalid .*length|out of bounds|outside the bounds|BigInt|by zero/;

/** The message and the first frames of an error's root cause. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (error.cause instanceof Error) return describeError(error.cause);
  const frames = error.stack?.match(/^ {4}at .*/gm) ?? [];
  return [`${error.name}: ${error.message.slice(0, 300)}`, ...frames.slice(0, 4)].join("\n");
}

/** Says what is wrong with an error, unless it is one that bad input may cause. */
export function faultIn(error: unknown, codes: readonly string[]): string | undefined {
  if (!MediaError.is(error)) return `not a MediaError: ${describeError(error)}`;
  const fromEngine = error.cause instanceof RangeError && ENGINE_ERROR.test(error.cause.message);
  if (codes.includes(error.code) && !fromEngine) return undefined;
  return `${error.code} in ${error.element}: ${describeError(error)}`;
}
