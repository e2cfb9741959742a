import type { ReportBytes } from "./block-recycler.js";
import type { Clock } from "./clock.js";
import type { Element } from "./element.js";
import { MediaError } from "./errors.js";
import type { Host } from "./host.js";
import { abortReason } from "./waiting.js";

/** Null and ready hold nothing open. Paused has data waiting at the sinks. Playing runs the clock. */
export type State = "null" | "ready" | "paused" | "playing";

export const STATES: readonly State[] = ["null", "ready", "paused", "playing"];

/** An element's protected hooks, as its pipeline calls them. */
export interface Hooks {
  start(): void | Promise<void>;
  activate(): void;
  stop(): void | Promise<void>;
  stateChanged(from: State, to: State): void;
  endStream(): void;
  provideClock(): Clock | undefined;
  /** Returns whether the report is complete. */
  reportHeld(report: ReportBytes): boolean;
}

/** How long a stopping element's tasks may ignore their signal before they are left behind. */
const GRACE_MS = 2000;

/** Takes one element through its states, and owns its tasks. */
export class Lifecycle {
  readonly hooks: Hooks;
  host: Host | undefined = undefined;
  state: State = "null";
  /** Whether its pads take data. */
  active = false;
  profiled = false;
  busyTime = 0;
  awaitsPreroll = false;
  finished = false;
  pendingLinks = 0;
  /** Set once its buffers may be held where its pads do not lead: by a probe, or past a link that was broken. */
  exposed = false;

  readonly #element: Element;
  readonly #tasks = new Map<Promise<void>, () => void>();
  #controller: AbortController | undefined;
  #starting: Promise<void> | undefined;
  #opening = false;
  #activated = false;

  constructor(element: Element, hooks: Hooks) {
    this.#element = element;
    this.hooks = hooks;
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (!this.active) this.#controller.abort(abortReason());
    return this.#controller.signal;
  }

  fail(thrown: unknown): MediaError {
    const error = MediaError.from(thrown, "internal", { element: this.#element.name });
    this.host?.fail(error);
    return error;
  }

  /** Steps to `state`, telling the element of each step. */
  enter(state: State): void {
    while (this.state !== state) {
      const from = this.state;
      this.state = STATES[STATES.indexOf(from) + Math.sign(STATES.indexOf(state) - STATES.indexOf(from))]!;
      this.attempt(() => this.hooks.stateChanged(from, this.state));
    }
  }

  attempt(work: () => void): void {
    try {
      work();
    } catch (thrown) {
      this.fail(thrown);
    }
  }

  /** Opens the element, once. A failure goes to the pipeline. */
  start(): Promise<void> {
    this.#starting ??= this.#start();
    return this.#starting;
  }

  activate(): void {
    if (this.#activated || !this.active) return;
    this.#activated = true;
    this.attempt(() => this.hooks.activate());
    this.enter("paused");
    if (this.host?.ending) this.endStream();
  }

  endStream(): void {
    if (this.#activated && this.active) this.attempt(() => this.hooks.endStream());
  }

  /** Makes everything that the element waits for give up. */
  interrupt(): void {
    this.active = false;
    this.#controller?.abort(abortReason());
    for (const pad of this.#element.pads) if (pad.element === this.#element) pad.applyFlush("start");
  }

  /** Waits for the tasks of an interrupted element. */
  async join(): Promise<void> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const grace = new Promise((resolve) => {
      timer = setTimeout(resolve, GRACE_MS);
    });
    await Promise.race([Promise.all([this.#starting, ...this.#tasks.keys()]), grace]);
    clearTimeout(timer);
    for (const uncount of this.#tasks.values()) uncount();
    this.#tasks.clear();
  }

  /** Closes the element, if it was opened or failed to open. */
  async stop(): Promise<void> {
    if (!this.#starting) return;
    // A start that has outlasted the grace may yet open something.
    if (this.#opening) void this.#starting.then(() => this.#starting ?? this.hooks.stop()).catch(() => {});
    this.#starting = undefined;
    this.#activated = this.awaitsPreroll = false;
    try {
      await this.hooks.stop();
    } catch (thrown) {
      this.fail(thrown);
    }
    this.enter("ready");
  }

  spawn(body: (signal: AbortSignal) => Promise<void>): void {
    if (!this.host || !this.active) return;
    const { signal } = this;
    const uncount = this.host.scheduler.addTask();
    // A task starts a moment later, when every element has been activated and has chosen push or pull.
    const task: Promise<void> = Promise.resolve()
      .then(() => (signal.aborted ? undefined : body(signal)))
      .catch((thrown) => {
        if (!signal.aborted) this.fail(thrown);
      })
      .finally(() => {
        this.#tasks.delete(task);
        uncount();
      });
    this.#tasks.set(task, uncount);
  }

  /** Runs `work`, and adds its time, less that of the elements that it calls, to `busyTime`. */
  measure<T>(work: () => T): T {
    const { host } = this;
    if (!this.profiled || !host) return work();
    const outer = host.nestedTime ?? 0;
    const begin = performance.now();
    host.nestedTime = 0;
    try {
      return work();
    } finally {
      const elapsed = Math.round((performance.now() - begin) * 1e6);
      this.busyTime += Math.max(0, elapsed - host.nestedTime);
      host.nestedTime = outer + elapsed;
    }
  }

  async #start(): Promise<void> {
    this.enter("ready");
    this.active = true;
    this.finished = this.awaitsPreroll = false;
    this.busyTime = 0;
    this.profiled = this.host?.nestedTime !== undefined;
    this.#controller = undefined;
    for (const pad of this.#element.pads) if (pad.element === this.#element) pad.reset();
    this.#opening = true;
    try {
      await this.hooks.start();
    } catch (thrown) {
      if (this.active) this.fail(thrown);
    }
    this.#opening = false;
  }
}
