import { SystemClock } from "@sdk/flow";

/**
 * The system clock, steered to keep pace with an audio device. The device's own time will not do: it moves in steps,
 * and stands still until the browser allows sound.
 */
export class DeviceClock extends SystemClock {
  #skew = 0;
  #last = 0;

  override now(): number {
    this.#last = Math.max(this.#last, super.now() + this.#skew);
    return this.#last;
  }

  /** Takes up a little of the nanoseconds by which the sound is behind this clock, so that jitter averages out. */
  steer(lag: number): void {
    this.#skew -= Math.round(lag / 100);
  }
}
