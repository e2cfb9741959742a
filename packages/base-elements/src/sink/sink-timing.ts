import { type QosEvent, SECOND } from "@sdk/flow";

/** Counts of what a sink has done since it started. */
export interface SinkStats {
  readonly rendered: number;
  /** The buffers that came too late, or too soon for `throttle-time`. */
  readonly dropped: number;
}

/** The arithmetic of a sink that follows the clock: lateness, throttling, bit rate and QoS. Times are running times. */
export class SinkTiming {
  /** When the last buffer ends, which is when EOS is due. */
  end: number | undefined;
  #lastRendered: number | undefined;
  #lastStart: number | undefined;
  #lastLeft: number | undefined;
  #proportion: number | undefined;
  #rateFrom: number | undefined;
  #rateBits = 0;

  /** Whether a buffer follows the last rendered one too closely. */
  isThrottled(start: number, throttleTime: number): boolean {
    return throttleTime > 0 && this.#lastRendered !== undefined && start < this.#lastRendered + throttleTime;
  }

  /** Whether a buffer that is `jitter` late is dropped. One a second is let through, so that something is seen. */
  isTooLate(start: number, end: number, jitter: number, maxLateness: number): boolean {
    if (maxLateness < 0 || start + jitter <= end + maxLateness) return false;
    return this.#lastLeft !== undefined && start + jitter - this.#lastLeft <= SECOND;
  }

  /** The earliest time at which `bytes` more may be rendered. */
  reserve(bytes: number, now: number, maxBitrate: number): number {
    this.#rateFrom ??= now;
    const due = this.#rateFrom + Math.round((this.#rateBits / maxBitrate) * SECOND);
    this.#rateBits += bytes * 8;
    return due;
  }

  /** The report on a buffer that arrived `jitter` late. */
  report(start: number, jitter: number): QosEvent {
    if (this.#lastStart !== undefined && this.#lastLeft !== undefined && start > this.#lastStart) {
      const rate = Math.max(0, start + jitter - this.#lastLeft) / (start - this.#lastStart);
      // A running average that follows trouble sooner than it trusts a recovery.
      const weight = rate > 1 ? 4 : 16;
      this.#proportion = (rate + (weight - 1) * (this.#proportion ?? rate)) / weight;
    }
    return { type: "qos", proportion: this.#proportion ?? 1, diff: jitter, timestamp: start };
  }

  rendered(start: number, jitter: number): void {
    this.#lastRendered = this.#lastStart = start;
    this.#lastLeft = start + Math.max(0, jitter);
  }
}
