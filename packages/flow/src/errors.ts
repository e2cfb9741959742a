/** Why a job failed. `internal` means a bug: no input may cause it. */
export type ErrorCode =
  | "unknown-type"
  | "missing-plugin"
  | "malformed"
  | "truncated"
  | "unsupported"
  | "limit"
  | "io"
  | "not-negotiated"
  | "stalled"
  | "aborted"
  | "usage"
  | "internal";

/** Where an error arose. */
export interface MediaErrorOptions {
  element?: string | undefined;
  offset?: number | undefined;
  cause?: unknown;
}

/** The one error class that pipelines fail with. */
export class MediaError extends Error {
  override readonly name = "MediaError";
  readonly code: ErrorCode;
  /** The name of the element that failed. */
  element: string | undefined;
  /** For a fault in the input, the byte at which it was noticed. */
  offset: number | undefined;

  constructor(code: ErrorCode, message: string, options: MediaErrorOptions = {}) {
    super(message, options.cause === undefined ? undefined : { cause: options.cause });
    this.code = code;
    this.element = options.element;
    this.offset = options.offset;
  }

  /** Whether a value is a MediaError, also one made by another installed copy of this package. */
  static is(value: unknown): value is MediaError {
    return value instanceof Error && value.name === "MediaError";
  }

  /** Wraps anything thrown under `code`. A MediaError keeps its own code, and gains the place if it had none. */
  static from(thrown: unknown, code: ErrorCode = "internal", options: MediaErrorOptions = {}): MediaError {
    const message = thrown instanceof Error ? thrown.message : String(thrown);
    const error = MediaError.is(thrown) ? thrown : new MediaError(code, message, { cause: thrown });
    error.element ??= options.element;
    error.offset ??= options.offset;
    return error;
  }
}

/** Damage that was stepped over, or something that could not be kept. */
export interface Warning {
  readonly message: string;
  readonly element: string;
  /** The byte of the input that it concerns. */
  readonly offset?: number | undefined;
}
