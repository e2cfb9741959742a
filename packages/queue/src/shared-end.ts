import { Condition } from "./shared-locks.js";
import { type Attempt, WaitList } from "./wait-list.js";

/** One thread's ways to wait at one end of a shared queue. An attempt that must wait arms this condition. */
export class SharedEnd extends Condition {
  readonly #waiters = new WaitList(() => this.signal());
  #serving = false;

  /** Whether no promise of this thread is waiting here. */
  get isIdle(): boolean {
    return this.#waiters.isEmpty;
  }

  /** Blocks until the attempt succeeds, or gives `null` after `timeout` milliseconds. */
  block<T>(attempt: Attempt<T>, timeout = Infinity): T | null {
    const deadline = timeout === Infinity ? timeout : performance.now() + timeout;
    for (;;) {
      const result = attempt();
      if (result !== null) return result;
      const left = timeout === Infinity ? timeout : deadline - performance.now();
      if (!(left > 0)) return null;
      this.wait(left);
    }
  }

  /** Resolves when the attempt succeeds, after those that this thread began earlier. */
  enqueue<T>(attempt: Attempt<T>, signal: AbortSignal | undefined): Promise<T> {
    const result = this.#waiters.add(attempt, signal);
    if (!this.#serving) void this.#serve();
    return result;
  }

  async #serve(): Promise<void> {
    this.#serving = true;
    this.#waiters.serve();
    while (!this.isIdle) {
      await this.waitAsync();
      this.#waiters.serve();
    }
    this.#serving = false;
  }
}
