import { VecDeque } from "./vec-deque.js";

/** One try at a queue operation. Gives `null`, having changed nothing, if it must wait. */
export type Attempt<T> = () => T | null;

/** Calls that wait on one end of a queue, served in the order in which they came. */
export class WaitList {
  /** Each returns whether it has settled its promise. */
  readonly #waiters = new VecDeque<() => boolean>({ capacity: 1 });
  readonly #onAbort: () => void;

  constructor(onAbort: () => void) {
    this.#onAbort = onAbort;
  }

  get isEmpty(): boolean {
    return this.#waiters.isEmpty;
  }

  /** Joins the list. The attempt first runs in a later `serve`. */
  add<T>(attempt: Attempt<T>, signal: AbortSignal | undefined): Promise<T> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const waiter = (): boolean => {
        try {
          // Another listener of the same signal may serve the list before `abort` has run.
          signal?.throwIfAborted();
          const result = attempt();
          if (result === null) return false;
          resolve(result);
        } catch (error) {
          reject(error);
        }
        signal?.removeEventListener("abort", abort);
        return true;
      };
      const abort = (): void => {
        this.#waiters.dropNth(this.#waiters.indexOf(waiter));
        reject(signal?.reason);
        this.#onAbort();
      };
      signal?.addEventListener("abort", abort, { once: true });
      this.#waiters.pushTail(waiter);
    });
  }

  /** Settles waiters up to the first that must go on waiting. Returns whether it settled any. */
  serve(): boolean {
    const before = this.#waiters.length;
    while (this.#waiters.peekHead()?.()) this.#waiters.popHead();
    return this.#waiters.length < before;
  }
}
