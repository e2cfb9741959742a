import type { Clock } from "./clock.js";
import { nextTurn, Wakeup } from "./waiting.js";

/** A clock that moves only when told to, so that tests of timing are exact and take no time. */
export class TestClock implements Clock {
  #now: number;
  readonly #waits = new Set<{ time: number; release: () => void }>();
  readonly #added = new Wakeup();

  constructor(start = 0) {
    this.#now = start;
  }

  /** The times that are being waited for, earliest first. */
  get pending(): number[] {
    return [...this.#waits].map(({ time }) => time).sort((a, b) => a - b);
  }

  now(): number {
    return this.#now;
  }

  waitUntil(time: number, signal?: AbortSignal): Promise<void> {
    if (time <= this.#now || signal?.aborted) return Promise.resolve();
    return new Promise((resolve) => {
      const release = (): void => {
        this.#waits.delete(wait);
        signal?.removeEventListener("abort", release);
        resolve();
      };
      const wait = { time, release };
      signal?.addEventListener("abort", release);
      this.#waits.add(wait);
      this.#added.notify();
    });
  }

  /** Resolves, with the earliest time, once at least `count` waits are pending. */
  async whenPending(count = 1): Promise<number> {
    while (this.#waits.size < Math.max(count, 1)) await this.#added.wait();
    return this.pending[0]!;
  }

  /** Moves the clock on by `duration`, and resolves when the waiters that were due have had their turn. */
  advance(duration: number): Promise<void> {
    this.#now += Math.max(duration, 0);
    const due = [...this.#waits].filter(({ time }) => time <= this.#now).sort((a, b) => a.time - b.time);
    for (const { release } of due) release();
    return nextTurn();
  }

  /** Waits for a waiter, moves the clock to its time, and returns that time. */
  async crank(): Promise<number> {
    const time = await this.whenPending();
    await this.advance(time - this.#now);
    return time;
  }
}
