import { BoundsError, checkCount } from "./bounds-error.js";

/** Where a masked scan matched, and the four bytes there as a big-endian number. */
export interface ScanMatch {
  offset: number;
  value: number;
}

/** Takes signed masks too, as JavaScript's bit operators produce them. */
export function checkPattern(mask: number, pattern: number, max: number): void {
  checkCount("The mask", mask === (mask | 0) ? mask >>> 0 : mask, max);
  checkCount("The pattern", pattern === (pattern | 0) ? pattern >>> 0 : pattern, max);
  if (pattern & ~mask) throw new BoundsError("bad-value", "The pattern has bits outside the mask");
}

export function scanUint32(data: Uint8Array, mask: number, pattern: number, from: number, to: number): number {
  const wanted = pattern | 0;
  let word = (data[from]! << 16) | (data[from + 1]! << 8) | data[from + 2]!;
  for (let at = from + 3; at < to; at++) {
    word = (word << 8) | data[at]!;
    if ((word & mask) === wanted) return at - 3;
  }
  return -1;
}
