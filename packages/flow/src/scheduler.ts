import { nextTurn } from "./waiting.js";

/** Why a task waits on another part of its own pipeline. */
export interface Blockage {
  /** What it waits for, with the pads named. It goes into a `stalled` error. */
  reason(): string;
  /** A last resort for when nothing else can move. Returns whether it changed anything. */
  relieve?(): boolean;
}

const SLICE_MS = 4;
const MAX_STRIDE = 16;

/**
 * Keeps count of a pipeline's tasks, so that it can tell a stall from a wait.
 *
 * A task is one chain of calls, so it waits on one thing at a time. Waits on the outside world (I/O, the clock, the
 * application) are not recorded. When there are as many recorded waits as tasks, nothing can wake any of them.
 */
export class Scheduler {
  #tasks = 0;
  #checking = false;
  #sliceStart = Date.now();
  #lastLook = 0;
  #stride = 1;
  #countdown = 0;
  readonly #blocked = new Set<{ blockage: Blockage }>();
  readonly #expectsProgress: () => boolean;
  readonly #stalled: (reasons: string[]) => void;

  constructor(expectsProgress: () => boolean, stalled: (reasons: string[]) => void) {
    this.#expectsProgress = expectsProgress;
    this.#stalled = stalled;
  }

  /** Counts a task until the returned function is called. */
  addTask(): () => void {
    let counted = true;
    this.#tasks++;
    return () => {
      if (counted) this.#tasks--;
      counted = false;
      this.check();
    };
  }

  async park<T>(wait: Promise<T>, blockage: Blockage): Promise<T> {
    const entry = { blockage };
    this.#blocked.add(entry);
    this.check();
    try {
      return await wait;
    } finally {
      this.#blocked.delete(entry);
    }
  }

  /** Gives the event loop a turn if it has had none for a few milliseconds. */
  pace(): Promise<void> | undefined {
    if (--this.#countdown > 0) return undefined;
    // Reading the time costs as much as a push, so it is read less often while calls come close together.
    const now = Date.now();
    this.#countdown = this.#stride = now === this.#lastLook ? Math.min(this.#stride * 2, MAX_STRIDE) : 1;
    this.#lastLook = now;
    return Math.abs(now - this.#sliceStart) < SLICE_MS ? undefined : this.#yield();
  }

  /** Looks for a stall, once wake-ups that are under way have landed. */
  check(): void {
    if (this.#checking || !this.#isStuck()) return;
    this.#checking = true;
    void nextTurn().then(() => {
      this.#checking = false;
      if (!this.#isStuck()) return;
      const blockages = [...this.#blocked].map(({ blockage }) => blockage);
      if (blockages.some((blockage) => blockage.relieve?.())) this.check();
      else this.#stalled([...new Set(blockages.map((blockage) => blockage.reason()))]);
    });
  }

  async #yield(): Promise<void> {
    await nextTurn();
    this.#sliceStart = Date.now();
  }

  #isStuck(): boolean {
    return this.#blocked.size >= this.#tasks && this.#expectsProgress();
  }
}
