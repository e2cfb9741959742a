import { type Element, FlowReturn, type MediaBuffer } from "@sdk/flow";
import type { BufferTimes } from "../buffer-times.js";
import { ClockWaiter } from "../clock-waiter.js";

/** Holds a source's buffers until they are due, and puts those of a live source on the pipeline's time. */
export class SrcTiming {
  /** How long after its timestamp a buffer is pushed. */
  latency = 0;
  readonly waiter: ClockWaiter;
  readonly #element: Element;
  #offset: number | undefined;

  constructor(element: Element) {
    this.#element = element;
    this.waiter = new ClockWaiter(element);
  }

  reset(): void {
    this.#offset = undefined;
  }

  /** Shifts a live buffer, so that the first is stamped with the time at which it was made. Returns the shift. */
  shift(buffer: MediaBuffer, runningTime: number): number {
    this.#offset ??= Math.max(0, this.#element.runningTime - runningTime);
    if (buffer.pts !== undefined) buffer.pts += this.#offset;
    if (buffer.dts !== undefined) buffer.dts += this.#offset;
    return this.#offset;
  }

  /** Measures the latency, and returns whether it has changed. */
  measure(buffer: MediaBuffer, { start }: BufferTimes): boolean {
    const before = this.latency;
    this.latency = Math.max(before, start - (buffer.dts ?? buffer.pts ?? start));
    return this.latency !== before;
  }

  async waitPlaying(signal: AbortSignal): Promise<FlowReturn> {
    while (!signal.aborted && this.#element.state !== "playing") await this.waiter.changed(signal);
    return signal.aborted ? FlowReturn.Flushing : FlowReturn.Ok;
  }

  /** Waits for a running time. A source that is not live must preroll, so it does not wait while paused. */
  async waitUntil(runningTime: number, signal: AbortSignal): Promise<void> {
    do {
      if (this.#element.isLive) await this.waitPlaying(signal);
    } while (!signal.aborted && this.#element.state === "playing" && !(await this.waiter.until(runningTime, signal)));
  }
}
