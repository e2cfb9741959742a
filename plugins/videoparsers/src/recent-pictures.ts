import type { Timed } from "./presentation-order.js";
import type { Syntax } from "./syntax.js";

/** As much of a slice as its header can take. */
const HEAD_BYTES = 320;
/** Pictures are reordered by at most 16, and a run of B-frames can be as long again. */
const IN_PLAY = 32;
/** Order counts are sound from the first reference picture on, which comes within 16 more. */
const CAPACITY = IN_PLAY + 17;

type Times = Omit<Timed, "picture">;

/**
 * The last pictures that came with their times, and so were passed on with their headers unread.
 * If one then comes with no time, it takes their order to tell when it is shown.
 */
export class RecentPictures {
  readonly #heads = new Uint8Array(CAPACITY * HEAD_BYTES);
  readonly #times: Times[] = [];
  #count = 0;
  /** The picture at which the order last started again. */
  #first = 0;

  /** Copies the start of the next picture's first slice. */
  begin(slice: Uint8Array): void {
    const head = slice.length > HEAD_BYTES ? slice.subarray(0, HEAD_BYTES) : slice;
    this.#heads.set(head, (this.#count % CAPACITY) * HEAD_BYTES);
  }

  /** Adds the picture that has begun. */
  add({ pts, dts, duration, picture }: Timed): void {
    if (picture.resets) this.#first = this.#count;
    this.#times[this.#count++ % CAPACITY] = { pts, dts, duration };
  }

  /** Has `syntax` read their headers, and gives those that can still bear on the pictures to come. */
  replay(syntax: Syntax): Timed[] {
    const frames: Timed[] = [];
    for (let n = Math.max(this.#first, this.#count + 1 - CAPACITY); n < this.#count; n++) {
      const slot = n % CAPACITY;
      const picture = syntax.inspect(this.#heads.subarray(slot * HEAD_BYTES, (slot + 1) * HEAD_BYTES));
      if (typeof picture === "object") frames.push({ ...this.#times[slot]!, picture });
    }
    return frames.slice(-IN_PLAY);
  }
}
