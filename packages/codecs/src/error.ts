/** Why codec data was refused. */
export type CodecErrorCode = "malformed" | "unsupported" | "limit";

/** Codec data that cannot be read or written. */
export class CodecError extends RangeError {
  override readonly name: string = "CodecError";
  readonly code: CodecErrorCode;

  constructor(code: CodecErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** Receives a note on damage that was stepped over. */
export type Warn = (message: string) => void;

/** Refuses malformed data unless `condition` holds. */
export function check(condition: unknown, message: string): asserts condition {
  if (!condition) throw new CodecError("malformed", message);
}

/** Runs a parser, and turns a read past the end into an error that names `what`. */
export function reading<T>(what: string, parse: () => T): T {
  try {
    return parse();
  } catch (cause) {
    if (cause instanceof CodecError || !(cause instanceof RangeError)) throw cause;
    throw new CodecError("malformed", `The ${what} is cut short or damaged`, { cause });
  }
}

/** Runs a parser whose result is optional: bad data gives undefined, and a warning if one is wanted. */
export function attempt<T>(parse: () => T, warn?: Warn): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    warn?.(error.message);
    return undefined;
  }
}
