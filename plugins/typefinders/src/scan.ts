import { Probability, Rank, type Suggestion, type Typefinder, type TypefindInput } from "@sdk/typefind";
import { type } from "./declare.js";

/** How much junk may come before a stream that has no signature. */
export const SCAN_LIMIT = 128 * 1024;
/** Every format is sought this far before any is sought further, so that a live stream need not deliver much. */
const NEAR_LIMIT = 8192;

/** The order in which scans run and beat each other. A container goes before the streams that it may hold. */
export const Precedence = { Transport: 3, Program: 2, Audio: 1, Video: 0 } as const;

/** Declares the near and the far scan for a stream after junk. An answer is worth at most that scan's probability. */
export function scans(
  [name, caps, mime]: readonly [name: string, caps: string, mime: string],
  precedence: number,
  find: (input: TypefindInput, limit: number) => Suggestion | undefined,
): Typefinder[] {
  return [NEAR_LIMIT, SCAN_LIMIT].map((limit) => {
    const level = precedence + (limit === NEAR_LIMIT ? 4 : 0);
    const probability = Probability.Likely + level;
    return type([`${name}-${limit === NEAR_LIMIT ? "near" : "far"}`, caps, mime, ""], {
      rank: Rank.Marginal + level,
      maxProbability: probability,
      find: (input) => find(input, limit),
    });
  });
}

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
  limit: number,
  visit: (window: Uint8Array, count: number, base: number) => T | undefined,
): T | undefined {
  for (let base = 0, step = FIRST_WINDOW; base < limit; step = Math.min(base, LARGEST_WINDOW)) {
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
  limit: number,
  visit: (window: Uint8Array, at: number, base: number) => T | undefined,
): T | undefined {
  return scan(input, limit, (window, count, base) => {
    for (let i = window.indexOf(1, 2); i >= 0 && i < count + 2; i = window.indexOf(1, i + 1)) {
      if (window[i - 1] !== 0 || window[i - 2] !== 0 || i + 1 >= window.length) continue;
      const found = visit(window, i + 1, base);
      if (found !== undefined) return found;
    }
    return undefined;
  });
}
