// A mutex and a condition variable, each on one word of shared memory.

const FREE = 0;
const HELD = 1;
const CONTENDED = 2;
/** How many pauses to spend before sleeping, which costs far more than they do. */
const PAUSES = 4;
/** The length of a pause, in atomic reads of a few nanoseconds each. */
const PAUSE_READS = 1000;
/** How often to look again where `Atomics.waitAsync` is missing, in milliseconds. */
const POLL_INTERVAL = 1;

type WaitAsync = (word: Int32Array, index: number, value: number) => { value: string | Promise<string> };

const unshared = /* @__PURE__ */ new Int32Array(1);

/**
 * Idles for a few microseconds without touching shared memory. The other thread then handles several items in a
 * row, where taking turns would move the queue's cache lines between cores for each one.
 */
function pause(): void {
  for (let read = 0; read < PAUSE_READS; read++) Atomics.load(unshared, 0);
}

/** Mutual exclusion between threads. */
export class Mutex {
  readonly #word: Int32Array;
  #held = false;
  #maySleep = true;

  constructor(buffer: SharedArrayBuffer, offset: number) {
    this.#word = new Int32Array(buffer, offset, 1);
  }

  lock(): void {
    if (this.#held) throw new Error("A SharedDataQueue cannot be used inside its own isFull or dropHead callback");
    if (Atomics.compareExchange(this.#word, 0, FREE, HELD) !== FREE) this.#contend();
    this.#held = true;
  }

  unlock(): void {
    this.#held = false;
    if (Atomics.exchange(this.#word, 0, FREE) === CONTENDED) Atomics.notify(this.#word, 0, 1);
  }

  #contend(): void {
    const word = this.#word;
    for (let spin = 0; spin < PAUSES; spin++) {
      pause();
      if (Atomics.load(word, 0) === FREE && Atomics.compareExchange(word, 0, FREE, HELD) === FREE) return;
    }
    while (Atomics.exchange(word, 0, CONTENDED) !== FREE) {
      try {
        if (this.#maySleep) Atomics.wait(word, 0, CONTENDED);
      } catch {
        // A page's main thread may not sleep, so it spins.
        this.#maySleep = false;
      }
    }
  }
}

/**
 * Lets threads sleep until something changes. The word's low bit says that someone may be asleep, and the other bits
 * count signals. Call `arm` under the mutex and `signal` after a change made under it, and no change is missed.
 */
export class Condition {
  readonly #word: Int32Array;
  #ticket = 0;

  constructor(buffer: SharedArrayBuffer, offset: number) {
    this.#word = new Int32Array(buffer, offset, 1);
  }

  /** Makes the next wait end at the first signal from now on. Gives `null`, an attempt's word for "must wait". */
  arm(): null {
    this.#ticket = Atomics.or(this.#word, 0, 1) | 1;
    return null;
  }

  /** Wakes every waiter. It costs one read when there is none. */
  signal(): void {
    if ((this.#word[0]! & 1) === 0) return;
    Atomics.add(this.#word, 0, 1);
    Atomics.notify(this.#word, 0);
  }

  /** Waits some microseconds without sleeping. Returns whether a signal came. */
  spin(): boolean {
    for (let spin = 0; spin < PAUSES; spin++) {
      pause();
      if (Atomics.load(this.#word, 0) !== this.#ticket) return true;
    }
    return false;
  }

  /** Blocks the thread. It may return early. */
  wait(timeout: number): void {
    if (!this.spin()) Atomics.wait(this.#word, 0, this.#ticket, timeout);
  }

  /** Waits without blocking. It may return early. */
  async waitAsync(): Promise<void> {
    if (this.spin()) return;
    const { waitAsync } = Atomics as { waitAsync?: WaitAsync };
    if (!waitAsync) return new Promise((resolve) => setTimeout(resolve, POLL_INTERVAL));
    // Node does not count Atomics.waitAsync as pending work, and would end the thread.
    const keepAlive = setInterval(() => {}, 1 << 30);
    await waitAsync(this.#word, 0, this.#ticket).value;
    clearInterval(keepAlive);
  }
}
