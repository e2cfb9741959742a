/** Waits for `promise`, but resolves with undefined as soon as `signal` aborts. */
export function abortable<T>(promise: Promise<T>, signal: AbortSignal): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const abort = (): void => resolve(undefined);
    if (signal.aborted) abort();
    else signal.addEventListener("abort", abort, { once: true });
    void promise.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

/** A condition variable: any number of tasks wait, and one call wakes them all to look again. */
export class Wakeup {
  #promise: Promise<void> | undefined;
  #resolve: (() => void) | undefined;

  /** Resolves at the next `notify()`. */
  wait(): Promise<void> {
    this.#promise ??= new Promise((resolve) => {
      this.#resolve = resolve;
    });
    return this.#promise;
  }

  /** Wakes every waiter. It costs next to nothing when there is none. */
  notify(): void {
    if (this.#resolve === undefined) return;
    this.#resolve();
    this.#promise = this.#resolve = undefined;
  }
}

/** Resolves after the event loop has had a turn. Timers are not used, as browsers slow them down. */
export function nextTurn(): Promise<void> {
  const { setImmediate } = globalThis as { setImmediate?: (callback: () => void) => void };
  return new Promise((resolve) => {
    if (setImmediate) return setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(0);
  });
}

let reason: DOMException | undefined;

/** What every signal of a pipeline aborts with. Making one for each would cost a tenth of a probe. */
export function abortReason(): DOMException {
  reason ??= new DOMException("The stream was flushed or stopped", "AbortError");
  return reason;
}
