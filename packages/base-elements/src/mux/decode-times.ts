import type { MediaBuffer } from "@sdk/flow";

/** H.264 and H.265 reorder at most 16 pictures; a run of B-frames can be as long again. */
const LOOKAHEAD = 32;

function insertSorted(sorted: number[], value: number): void {
  let index = sorted.length;
  for (; index > 0 && sorted[index - 1]! > value; index--) sorted[index] = sorted[index - 1]!;
  sorted[index] = value;
}

/**
 * Works out decoding times for video that has only presentation times. They are the presentation times in sorted
 * order, delayed by as many frames as it takes for none to come after its own picture's.
 */
export class DecodeTimes {
  #waiting = 0;
  /** By how many frames the sorted times must be delayed, for those that wait. */
  #delay = 0;
  /** Presentation times that have not served as a decoding time yet, sorted. */
  readonly #unused: number[] = [];
  #last: number | undefined;

  get isReady(): boolean {
    return this.#waiting > LOOKAHEAD;
  }

  add(pts: number): void {
    const unused = this.#unused;
    const index = this.#waiting++;
    insertSorted(unused, pts);
    while (index >= this.#delay && unused[index - this.#delay]! > pts) this.#delay++;
  }

  /** The decoding time of the first frame that waits. */
  next(buffer: MediaBuffer): number {
    const unused = this.#unused;
    const delay = this.#delay;
    this.#waiting--;
    if (delay > 0) this.#delay--;
    const first = unused[0]!;
    let dts = first;
    if (delay === 0) unused.shift();
    else if (this.#last === undefined) dts -= delay * (unused[1]! - first || (buffer.duration ?? 0));
    else dts = this.#last + Math.round((first - this.#last) / (delay + 1));
    this.#last = Math.max(dts, this.#last ?? dts);
    return this.#last;
  }
}
