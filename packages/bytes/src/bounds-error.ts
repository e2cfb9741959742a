/**
 * Why a read or write was refused.
 *
 * - `end-of-data`: the data, or a string's terminator, ends too soon.
 * - `no-space`: a writer that cannot grow is full.
 * - `bad-value`: a size, position or value is outside what the call accepts.
 */
export type BoundsErrorCode = "end-of-data" | "no-space" | "bad-value";

/** What readers and writers throw. The call that throws it has moved and written nothing. */
export class BoundsError extends RangeError {
  override name = "BoundsError";
  readonly code: BoundsErrorCode;

  constructor(code: BoundsErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

export function badValue(what: string, value: unknown, min: number | bigint, max: number | bigint): BoundsError {
  const limits = max === Infinity ? `of ${min} or more` : `from ${min} to ${max}`;
  return new BoundsError("bad-value", `${what} must be an integer ${limits}, not ${typeof value} ${String(value)}`);
}

export function checkCount(what: string, value: number, max = Infinity): void {
  if (!(Number.isInteger(value) && value >= 0 && value <= max)) throw badValue(what, value, 0, max);
}

export function endOfData(size: number, pos: number, end: number): BoundsError {
  return new BoundsError("end-of-data", `Cannot read ${size} bytes at position ${pos}: the data ends at ${end}`);
}
