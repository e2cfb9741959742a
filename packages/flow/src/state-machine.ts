import type { Bin } from "./bin.js";
import { Bus } from "./bus.js";
import { type Clock, SystemClock } from "./clock.js";
import type { Element } from "./element.js";
import { MediaError, type Warning } from "./errors.js";
import type { Host } from "./host.js";
import { STATES, type State } from "./lifecycle.js";
import { type Limits, withDefaults } from "./limits.js";
import type { PipelineOptions } from "./pipeline.js";
import { Scheduler } from "./scheduler.js";
import { abortable, abortReason, Wakeup } from "./waiting.js";

const isRunning = (state: State): boolean => STATES.indexOf(state) >= 2;

/** Moves all of a pipeline's elements towards its target state, one step at a time, and keeps its time. */
export class StateMachine implements Host {
  readonly bus: Bus = new Bus();
  readonly limits: Limits;
  readonly scheduler: Scheduler;
  readonly wakeup: Wakeup = new Wakeup();
  clock: Clock;
  state: State = "null";
  target: State = "null";
  streaming = false;
  ending = false;
  baseTime = 0;
  latency = 0;
  nestedTime: number | undefined;
  error: MediaError | undefined;
  warnings: Warning[] = [];
  ended = false;

  readonly #root: Bin;
  readonly #chosenClock: Clock | undefined;
  #driving: Promise<void> | undefined;
  #interrupted = new AbortController();
  #opened = false;
  #prerolling = false;
  #pausedAt = 0;

  constructor(root: Bin, options: PipelineOptions) {
    this.#root = root;
    this.#chosenClock = options.clock;
    this.clock = options.clock ?? new SystemClock();
    this.limits = withDefaults(options.limits);
    this.nestedTime = options.profile ? 0 : undefined;
    this.bus.onListenerError = (thrown) => this.fail(MediaError.from(thrown));
    this.scheduler = new Scheduler(
      () => this.streaming && (this.#prerolling || (this.state === "playing" && !this.ended)),
      (reasons) => this.fail(this.#stall(reasons)),
    );
  }

  get runningTime(): number {
    return this.state === "playing" ? this.clock.now() - this.baseTime : this.#pausedAt;
  }

  get sinks(): Element[] {
    return this.#root.descendants.filter((element) => element.isSink);
  }

  /** Sets the target, and resolves when the machine is at rest. */
  moveTo(target: State): Promise<void> {
    if (isRunning(target) && !isRunning(this.target)) {
      this.error = undefined;
      this.warnings = [];
    }
    this.target = target;
    this.ending &&= isRunning(target);
    if (!isRunning(target)) this.#interrupt();
    this.wakeup.notify();
    this.#driving ??= Promise.resolve().then(() => this.#drive());
    return this.#driving;
  }

  /** Runs a flushing seek between a pause and a new preroll. */
  flushWith(send: () => boolean): boolean {
    if (this.state === "playing") this.#pause();
    const sent = send();
    if (sent) {
      this.#pausedAt = 0;
      this.#prerolling = true;
    }
    return sent;
  }

  /** Asks for EOS from the elements that run now, and from those that this run has yet to activate. */
  endStreams(): void {
    this.ending = isRunning(this.target);
    for (const { lifecycle } of this.#root.descendants) lifecycle.endStream();
  }

  fail(error: MediaError): void {
    if (this.error) return;
    const stop = (): void => {
      this.bus.post({ type: "error", error });
      void this.moveTo("null");
    };
    // After a stack overflow there may be no room to stop in, so that waits until the stack has unwound.
    const overflowed = error.message.includes("call stack") || error.message.includes("recursion");
    if (overflowed) void Promise.resolve().then(stop);
    this.error = error;
    if (!overflowed) stop();
  }

  warn(warning: Warning): void {
    const room = this.limits.maxWarnings - this.warnings.length;
    if (room < 0) return;
    const kept = room > 0 ? warning : { element: warning.element, message: "further warnings are left out" };
    this.warnings.push(kept);
    this.bus.post({ type: "warning", warning: kept });
  }

  changed(): void {
    const { sinks } = this;
    const ended = sinks.length > 0 && sinks.every(({ lifecycle }) => lifecycle.finished);
    const announce = ended && !this.ended && this.state === "playing" && this.streaming;
    this.ended = ended && (this.ended || announce);
    if (announce) this.bus.post({ type: "eos" });
    this.wakeup.notify();
    this.scheduler.check();
  }

  recalculateLatency(): void {
    const answers = this.sinks.map((sink) => sink.query({ type: "latency" }));
    this.latency = Math.max(0, ...answers.map((answer) => (answer?.live ? answer.min : 0)));
  }

  async #drive(): Promise<void> {
    for (;;) {
      if (this.#opened && !this.streaming) await this.#close();
      else if (this.#prerolling) {
        if (this.#isPrerolled()) this.#endPreroll();
        else {
          this.scheduler.check();
          await this.wakeup.wait();
        }
      } else if (this.state === this.target) break;
      else if (this.state === "null" || !isRunning(this.target))
        this.#enterAll(this.state === "null" ? "ready" : "null");
      else if (this.state === "ready") await this.#open();
      else if (this.state === "paused") this.#root.lifecycle.attempt(() => this.#play());
      else this.#pause();
    }
    this.#driving = undefined;
    this.changed();
  }

  async #open(): Promise<void> {
    this.#opened = this.streaming = true;
    this.ended = false;
    this.#pausedAt = 0;
    this.#interrupted = new AbortController();
    // Sinks open last, so that a missing input leaves an existing output alone.
    const elements = this.#root.descendants.sort((a, b) => Number(a.isSink) - Number(b.isSink));
    for (const { lifecycle } of elements) {
      if (this.streaming) await abortable(lifecycle.start(), this.#interrupted.signal);
    }
    for (const { lifecycle } of elements) lifecycle.activate();
    this.#prerolling = this.streaming;
  }

  #isPrerolled(): boolean {
    const elements = this.#root.descendants;
    return elements.some(({ isLive }) => isLive) || !elements.some(({ lifecycle }) => lifecycle.awaitsPreroll);
  }

  #endPreroll(): void {
    this.#prerolling = false;
    this.#setState("paused");
  }

  #play(): void {
    const provided = this.#root.descendants.map(({ lifecycle }) => lifecycle.active && lifecycle.hooks.provideClock());
    this.clock = this.#chosenClock ?? provided.find((clock) => !!clock) ?? this.clock;
    this.recalculateLatency();
    this.baseTime = this.clock.now() - this.#pausedAt;
    this.#enterAll("playing");
  }

  #pause(): void {
    this.#pausedAt = this.runningTime;
    this.#enterAll("paused");
  }

  #interrupt(): void {
    if (!this.streaming) return;
    this.streaming = this.#prerolling = false;
    this.#interrupted.abort(abortReason());
    for (const { lifecycle } of this.#root.descendants) lifecycle.interrupt();
  }

  async #close(): Promise<void> {
    if (this.state === "playing") this.#pause();
    await Promise.all(this.#root.descendants.map(({ lifecycle }) => lifecycle.join()));
    for (const { lifecycle } of this.#root.descendants.reverse()) await lifecycle.stop();
    this.#opened = false;
    this.#enterAll("ready");
  }

  #enterAll(state: State): void {
    const from = this.state;
    this.state = this.#root.lifecycle.state = state;
    for (const { lifecycle } of this.#root.descendants) {
      if (!isRunning(state) || isRunning(lifecycle.state)) lifecycle.enter(state);
    }
    if (from !== state) this.bus.post({ type: "state-changed", from, to: state });
  }

  #setState(state: State): void {
    if (this.state !== state) this.#enterAll(state);
  }

  #stall(reasons: string[]): MediaError {
    const pads = this.sinks.filter(({ lifecycle }) => !lifecycle.finished).flatMap((sink) => sink.sinkPads);
    const starved = pads.map((pad) => `${pad.path} ${pad.peer ? "waits for data" : "is not linked"}`);
    const causes = [...reasons, ...starved.filter((_, n) => !reasons.some((reason) => reason.includes(pads[n]!.path)))];
    return new MediaError("stalled", `the pipeline cannot go on: ${causes.join("; ") || "it has no sink"}`);
  }
}
