/** A source of time for a pipeline. Times are nanoseconds from a start of the clock's own choosing. */
export interface Clock {
  now(): number;
  /** Resolves once `now()` has reached `time`, or as soon as `signal` aborts. */
  waitUntil(time: number, signal?: AbortSignal): Promise<void>;
}

const LONGEST_TIMER = 2 ** 31 - 1;

/** The monotonic clock of the machine. */
export class SystemClock implements Clock {
  now(): number {
    // Node takes milliseconds to load `performance`.
    const node = (globalThis as { process?: { versions?: { node?: string }; uptime(): number } }).process;
    return Math.round(node?.versions?.node ? node.uptime() * 1e9 : performance.now() * 1e6);
  }

  waitUntil(time: number, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      let timer: ReturnType<typeof setTimeout> | undefined;
      // Timers can fire early, so look at the time again whenever one does.
      const check = (): void => {
        clearTimeout(timer);
        const left = time - this.now();
        if (left > 0 && !signal?.aborted) {
          timer = setTimeout(check, Math.min(Math.ceil(left / 1e6), LONGEST_TIMER));
          return;
        }
        signal?.removeEventListener("abort", check);
        resolve();
      };
      signal?.addEventListener("abort", check);
      check();
    });
  }
}
