import { checkCount } from "./bounds-error.js";
import { checkPattern } from "./masked-scan.js";
import { loadSimd, scanWindows } from "./simd.js";

/** Below this many bytes, the copy into WebAssembly's memory costs more than it saves. */
const SIMD_FROM = 160;
const NEAR = 16;

/** Finds the index of the first `00 00 01` that lies wholly in `data` between `from` and `to`, or -1. */
export function findStartCode(data: Uint8Array, from = 0, to: number = data.length): number {
  checkSpan(data, from, to);
  const simd = to - from >= SIMD_FROM && loadSimd();
  // Delimiters and other short units are common, so the first bytes are never worth a copy.
  const stop = simd ? from + NEAR : to;
  // `at` is where the 01 would be. Any byte but 00 there rules out the next two places as well.
  for (let at = from + 2; at < stop; ) {
    const byte = data[at]!;
    if (byte === 0) at++;
    else if (byte === 1 && data[at - 1] === 0 && data[at - 2] === 0) return at - 2;
    else at += 3;
  }
  return simd ? scanWindows(simd.memory, simd.startCode, data, stop - 2, to, 0, 0) : -1;
}

/**
 * Finds the index of the first two bytes between `from` and `to` that, read big-endian and masked, equal
 * `pattern`, or -1. An MPEG audio frame, for example, starts with `0xffe0` under the mask `0xffe0`.
 */
export function findSyncWord(
  data: Uint8Array,
  mask: number,
  pattern: number,
  from = 0,
  to: number = data.length,
): number {
  checkPattern(mask, pattern, 0xffff);
  checkSpan(data, from, to);
  // A parser that is in step finds its word at once, so the first bytes are never worth a copy.
  const simd = to - from >= SIMD_FROM && loadSimd();
  const stop = simd ? from + NEAR : to - 1;
  for (let at = from; at < stop; at++) {
    if ((((data[at]! << 8) | data[at + 1]!) & mask) === pattern) return at;
  }
  return simd ? scanWindows(simd.memory, simd.syncWord, data, stop, to, mask, pattern) : -1;
}

function checkSpan(data: Uint8Array, from: number, to: number): void {
  checkCount("The start of the scan", from);
  checkCount("The end of the scan", to, data.length);
}
