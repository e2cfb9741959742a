import { type MediaError, Wakeup } from "@sdk/flow";

/** Ends every wait of a harness: with what was waited for, with the element's error, or at a time limit. */
export class Watch {
  error: MediaError | undefined;
  readonly #timeout: number;
  readonly #wakeup = new Wakeup();

  constructor(timeout: number) {
    this.#timeout = timeout;
  }

  notify(): void {
    this.#wakeup.notify();
  }

  /** Waits for `isDone`, which is asked again after each `notify`. */
  async until(isDone: () => boolean, describe: () => string): Promise<void> {
    let waiting = true;
    const poll = async (): Promise<void> => {
      while (waiting && !isDone()) {
        if (this.error) throw this.error;
        await this.#wakeup.wait();
      }
    };
    try {
      await this.limit(poll(), describe);
    } finally {
      waiting = false;
    }
  }

  /** Waits for the result of a push, and throws the element's error if there is one by then. */
  async settle<T>(result: T | Promise<T>, describe: () => string): Promise<T> {
    const value = result instanceof Promise ? await this.limit(result, describe) : result;
    if (this.error) throw this.error;
    return value;
  }

  async limit<T>(promise: Promise<T>, describe: () => string): Promise<T> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Error(`waited ${this.#timeout} ms for ${describe()}`)), this.#timeout);
    });
    try {
      return await Promise.race([promise, late]);
    } finally {
      clearTimeout(timer);
    }
  }
}
