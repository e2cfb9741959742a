import { abortable, type Element, Wakeup } from "@sdk/flow";

/** Waits for an element's clock, in a way that pausing and playing can break into. */
export class ClockWaiter {
  readonly #element: Element;
  readonly #changed = new Wakeup();
  #waiting: AbortController | undefined;

  constructor(element: Element) {
    this.#element = element;
  }

  /** Ends the current wait, so that the waiter looks at the state again. */
  interrupt(): void {
    this.#changed.notify();
    this.#waiting?.abort();
  }

  /** Resolves at the next `interrupt`, or when `signal` aborts. */
  changed(signal: AbortSignal): Promise<void> {
    return abortable(this.#changed.wait(), signal);
  }

  /** Waits for a running time, and returns whether it came before an `interrupt` or an abort. */
  async until(runningTime: number, signal: AbortSignal): Promise<boolean> {
    const { clock, baseTime } = this.#element;
    if (signal.aborted) return false;
    if (!clock || clock.now() >= baseTime + runningTime) return true;
    const waiting = new AbortController();
    const abort = (): void => waiting.abort();
    this.#waiting = waiting;
    signal.addEventListener("abort", abort);
    try {
      await clock.waitUntil(baseTime + runningTime, waiting.signal);
    } finally {
      signal.removeEventListener("abort", abort);
      this.#waiting = undefined;
    }
    return !waiting.signal.aborted;
  }
}
