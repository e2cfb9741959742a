import type { Caps } from "@sdk/caps";
import type { Bin } from "./bin.js";
import type { ReportBytes } from "./block-recycler.js";
import type { Clock } from "./clock.js";
import { Configurable, type ElementOptions } from "./configurable.js";
import { type Defined, type PadTemplate, padTemplatesOf } from "./definition.js";
import { MediaError } from "./errors.js";
import type { UpstreamEvent } from "./events.js";
import { FlowReturn } from "./flow-return.js";
import { Lifecycle, type State } from "./lifecycle.js";
import { defaultLimits, type Limits } from "./limits.js";
import { type LinkOptions, linkElements } from "./linking.js";
import { fitsTemplate, PadSet } from "./pad-set.js";
import type { Answer, Query } from "./queries.js";
import type { Blockage } from "./scheduler.js";
import type { SinkPad } from "./sink-pad.js";
import type { SrcPad } from "./src-pad.js";

/** What an element announces, with the listener's argument. Data waits for a listener that returns a promise. */
export interface ElementSignals {
  /** A sometimes pad has appeared. */
  "pad-added": SrcPad;
  /** Every pad that is known of so far has appeared. */
  "no-more-pads": undefined;
  /** The type of the input has been identified. */
  "have-type": {
    readonly caps: Caps;
    readonly mime: string;
    readonly extension: string;
    readonly probability: number;
  };
}

/** A class that makes elements. */
export interface ElementClass extends Defined {
  new (options?: ElementOptions): Element;
}

/**
 * One step of a pipeline. A subclass has a static `definition`, from which its always pads and properties are made.
 *
 * Its pipeline calls `start` to open it, `activate` when data may flow, and `stop` to close it. It moves data from the
 * handlers of its pads, or from tasks that it spawns. Most elements extend a class of `@sdk/base-elements` instead.
 */
export abstract class Element extends Configurable {
  readonly padTemplates: readonly PadTemplate[];
  /** @internal */
  readonly lifecycle: Lifecycle;
  /** @internal */
  readonly padSet: PadSet = new PadSet();
  /** @internal */
  container: Bin | undefined = undefined;
  /**
   * Set it if `reportHeld` is complete, so that a {@link BlockRecycler} may reuse the memory that passes through.
   * Bytes that the element keeps without reporting them are then overwritten.
   */
  protected reportsHeld = false;
  #listeners: readonly { signal: string; listener: (value: never) => unknown }[] = [];

  constructor(options?: ElementOptions) {
    super(options);
    this.lifecycle = new Lifecycle(this, {
      start: () => this.start(),
      activate: () => this.activate(),
      stop: () => this.stop(),
      stateChanged: (from, to) => this.stateChanged(from, to),
      endStream: () => this.endStream(),
      provideClock: () => this.provideClock(),
      reportHeld: (report) => {
        if (this.reportsHeld) this.reportHeld(report);
        return this.reportsHeld;
      },
    });
    this.padTemplates = padTemplatesOf(this.definition);
    for (const { name, presence } of this.padTemplates) if (presence === "always") this.padSet.create(this, name);
  }

  get parent(): Bin | undefined {
    return this.container;
  }

  get state(): State {
    return this.lifecycle.state;
  }

  get pads(): readonly (SrcPad | SinkPad)[] {
    return this.padSet.all;
  }

  get srcPads(): readonly SrcPad[] {
    return this.padSet.src;
  }

  get sinkPads(): readonly SinkPad[] {
    return this.padSet.sink;
  }

  /** Whether it only takes data. A run ends when every sink has finished. */
  get isSink(): boolean {
    return this.padTemplates.length > 0 && this.padTemplates.every(({ direction }) => direction === "sink");
  }

  /** Whether it makes data only while playing, so that the pipeline must not wait for a preroll. */
  get isLive(): boolean {
    return false;
  }

  /** Whether a link to it is still waiting for a sometimes pad. */
  get expectsLinks(): boolean {
    return this.lifecycle.pendingLinks > 0;
  }

  /** The nanoseconds spent in its own code, when the pipeline was made with `profile`. */
  get busyTime(): number {
    return this.lifecycle.busyTime;
  }

  /** The limits of its pipeline. */
  get limits(): Limits {
    return this.lifecycle.host?.limits ?? defaultLimits;
  }

  /** The state that its pipeline is heading for. */
  get targetState(): State {
    return this.lifecycle.host?.target ?? "null";
  }

  /** The clock of its pipeline. */
  get clock(): Clock | undefined {
    return this.lifecycle.host?.clock;
  }

  /** While playing, the clock's time at running time zero. */
  get baseTime(): number {
    return this.lifecycle.host?.baseTime ?? 0;
  }

  /** How long the pipeline has played since it started or last seeked. */
  get runningTime(): number {
    return this.lifecycle.host?.runningTime ?? 0;
  }

  /** How much later than their running time the sinks of its pipeline render buffers. */
  get latency(): number {
    return this.lifecycle.host?.latency ?? 0;
  }

  /** The pad of that name, if it exists now. */
  getPad(name: string): SrcPad | SinkPad | undefined {
    return this.padSet.byName.get(name);
  }

  /** Makes a request pad. `name` is the template's, such as "sink_%u", or has the number filled in. */
  requestPad(name: string): SrcPad | SinkPad {
    if (!this.padTemplates.some((template) => template.presence === "request" && fitsTemplate(template, name))) {
      throw new MediaError("usage", `${this.name} has no request pad "${name}"`);
    }
    const pad = this.padSet.create(this, name);
    try {
      this.padRequested(pad);
    } catch (thrown) {
      this.removePad(pad);
      throw thrown;
    }
    return pad;
  }

  /** Unlinks and removes a request pad. */
  releasePad(pad: SrcPad | SinkPad): void {
    if (!this.pads.includes(pad) || pad.template.presence !== "request") {
      throw new MediaError("usage", `${pad.path} is not a request pad of ${this.name}`);
    }
    this.removePad(pad);
    this.padReleased(pad);
  }

  /** Links to `sink`, now or when a fitting sometimes pad appears, and returns `sink` for the next link. */
  link<T extends Element>(sink: T, options: LinkOptions = {}): T {
    linkElements(this, sink, options);
    return sink;
  }

  /** Listens to a signal, and returns the function that stops listening. */
  on<K extends keyof ElementSignals>(signal: K, listener: (value: ElementSignals[K]) => unknown): () => void {
    const entry = { signal, listener };
    this.#listeners = [...this.#listeners, entry];
    return () => {
      this.#listeners = this.#listeners.filter((other) => other !== entry);
    };
  }

  /** Asks about the stream at this element's output, or for a sink at its input. */
  query<Q extends Query>(query: Q): Answer<Q> {
    return (this.srcPads[0] ?? this.sinkPads[0]?.peer)?.query(query) as Answer<Q>;
  }

  /** Sends an event upstream from this element, and returns whether anything acted on it. */
  sendEvent(event: UpstreamEvent): boolean {
    return this.srcPads[0]?.receiveEvent(event) ?? this.sinkPads.map((pad) => pad.pushEvent(event)).includes(true);
  }

  /** Aborts when the element is told to stop. */
  protected get signal(): AbortSignal {
    return this.lifecycle.signal;
  }

  /** Opens resources and resets state, on the way from ready to paused. */
  protected start(): void | Promise<void> {}

  /** Called once every element has started. Choose pull mode and spawn tasks here. */
  protected activate(): void {}

  /** Closes resources, after the tasks have ended. It is also called when `start` has failed. */
  protected stop(): void | Promise<void> {}

  /** Called after each step between states. */
  protected stateChanged(_from: State, _to: State): void {}

  /** Asks an element that drives a stream to end it early, with EOS. */
  protected endStream(): void {}

  /** A clock that the pipeline should follow, such as that of an audio device. */
  protected provideClock(): Clock | undefined {
    return undefined;
  }

  /**
   * Reports each view that the element keeps of its input or of recycled blocks, also those of a push that has not
   * settled. The base classes report their own queues, so an override calls `super`. See `reportsHeld`.
   */
  protected reportHeld(_report: ReportBytes): void {}

  /** Called with a new request pad, to give it handlers. Throw to refuse it. */
  protected padRequested(_pad: SrcPad | SinkPad): void {}

  /** Called after a request pad has been removed. */
  protected padReleased(_pad: SrcPad | SinkPad): void {}

  /** Makes a sometimes pad from a template's name. Store its sticky events, then emit "pad-added". */
  protected addPad(name: string): SrcPad {
    return this.padSet.create(this, name) as SrcPad;
  }

  /** Unlinks and removes a pad. */
  protected removePad(pad: SrcPad | SinkPad): void {
    (pad.direction === "src" ? pad : pad.peer)?.unlink();
    if (pad.element === this) pad.applyFlush("start");
    this.padSet.remove(pad);
  }

  /** Calls the listeners of a signal in turn, and waits for each. */
  protected async emit<K extends keyof ElementSignals>(signal: K, value: ElementSignals[K]): Promise<void> {
    for (const entry of this.#listeners) if (entry.signal === signal) await entry.listener(value as never);
  }

  /** Runs a task until it returns. It must return soon after `signal` aborts. What it throws fails the pipeline. */
  protected spawn(task: (signal: AbortSignal) => Promise<void>): void {
    this.lifecycle.spawn(task);
  }

  /** Waits for something that only another part of this pipeline can bring about, so that a deadlock is noticed. */
  protected park<T>(wait: Promise<T>, blockage: Blockage): Promise<T> {
    return this.lifecycle.host?.scheduler.park(wait, blockage) ?? wait;
  }

  /** Call this on each turn of a task's loop. When it returns a promise, await it: the event loop needs a turn. */
  protected pace(): Promise<void> | undefined {
    return this.lifecycle.host?.scheduler.pace();
  }

  /** Counts a task's own work towards `busyTime`. Pad handlers are counted already. */
  protected measure<T>(work: () => T): T {
    return this.lifecycle.measure(work);
  }

  /** Fails the pipeline. Inside a hook, a handler or a task, throw instead. */
  protected fail(error: unknown): void {
    this.lifecycle.fail(error);
  }

  /** Fails the pipeline if `flow`, which has stopped a task, is an error. Ok, Eos and Flushing are not. */
  protected failOnFlow(flow: FlowReturn): void {
    if (flow === FlowReturn.NotLinked) {
      this.fail(new MediaError("usage", `the output of ${this.name} does not lead to a sink: link it to one`));
    } else if (flow <= FlowReturn.NotNegotiated) {
      const code = flow === FlowReturn.NotNegotiated ? "not-negotiated" : "internal";
      this.fail(new MediaError(code, `an element after ${this.name} refused its data and gave no reason`));
    }
  }

  /** Reports damage that was stepped over, or something that could not be kept. */
  protected warn(message: string, offset?: number): void {
    this.lifecycle.host?.warn({ message, element: this.name, offset });
  }

  /** Posts a message of the element's own on the bus. */
  protected post(name: string, data?: unknown): void {
    this.lifecycle.host?.bus.post({ type: "element", element: this, name, data });
  }

  /** Says whether the pipeline must wait for this element before it counts as paused. */
  protected setAwaitingPreroll(awaiting: boolean): void {
    if (this.lifecycle.awaitsPreroll === awaiting) return;
    this.lifecycle.awaitsPreroll = awaiting;
    this.lifecycle.host?.changed();
  }

  /** Says that a sink has handled EOS, or after a flush that it no longer has. */
  protected setFinished(finished: boolean): void {
    this.lifecycle.finished = finished;
    this.lifecycle.host?.changed();
  }

  /** Has the pipeline ask for latencies again. */
  protected latencyChanged(): void {
    this.lifecycle.host?.recalculateLatency();
  }
}
