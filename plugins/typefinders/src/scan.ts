import type { TypefindInput } from "@sdk/typefind";

/** How much junk may come before a stream that has no signature. */
export const SCAN_LIMIT = 128 * 1024;

const FIRST_WINDOW = 2048;
const LARGEST_WINDOW = 16_384;
/** Windows overlap by this much, so that a visitor sees a whole header at every position. */
const OVERLAP = 16;

/**
 * Shows `visit` the content in growing windows until it returns something. It looks at the positions below `count`;
 * `base` is the offset of the window.
 */
export function scan<T>(
  input: TypefindInput,
  visit: (window: Uint8Array, count: number, base: number) => T | undefined,
): T | undefined {
  for (let base = 0, step = FIRST_WINDOW; base < SCAN_LIMIT; step = Math.min(base, LARGEST_WINDOW)) {
    const window = input.peek(base, step + OVERLAP);
    const found = visit(window, Math.min(step, window.length), base);
    if (found !== undefined || window.length <= step) return found;
    base += step;
  }
  return undefined;
}

/** Calls `visit` for each 00 00 01, with the position of the byte after it, until it returns something. */
export function scanStartCodes<T>(
  input: TypefindInput,
  visit: (window: Uint8Array, at: number, base: number) => T | undefined,
): T | undefined {
  return scan(input, (window, count, base) => {
    for (let i = window.indexOf(1, 2); i >= 0 && i < count + 2; i = window.indexOf(1, i + 1)) {
      if (window[i - 1] !== 0 || window[i - 2] !== 0 || i + 1 >= window.length) continue;
      const found = visit(window, i + 1, base);
      if (found !== undefined) return found;
    }
    return undefined;
  });
}
