import { rescale, SECOND } from "@sdk/flow";

/** Containers round their times, some to a millisecond. A difference within this is not a gap. */
const JITTER = 2_000_000;

/** Times frames by counting samples from a known time, so that rounding never adds up. */
export class FrameClock {
  /** When the next frame starts, in nanoseconds. */
  time: number;
  #base: number;
  #samples = 0;
  #rate = 0;

  /** Starts `samples` at `rate` from time zero. */
  constructor(samples = 0, rate = 1) {
    this.#base = 0;
    this.#samples = samples;
    this.#rate = rate;
    this.time = rescale(samples, SECOND, rate);
  }

  /** Follows a container's time for the next frame, unless counting agrees with it. */
  follow(time: number): void {
    if (this.#samples !== 0 && Math.abs(time - this.time) <= JITTER) return;
    this.time = this.#base = time;
    this.#samples = 0;
  }

  /** Moves past a frame. */
  advance(samples: number, rate: number): void {
    if (rate !== this.#rate) {
      this.#base = this.time;
      this.#samples = 0;
      this.#rate = rate;
    }
    this.#samples += samples;
    this.time = this.#base + rescale(this.#samples, SECOND, rate);
  }

  clone(): FrameClock {
    const copy = new FrameClock(this.#samples, this.#rate);
    copy.#base = this.#base;
    copy.time = this.time;
    return copy;
  }
}
