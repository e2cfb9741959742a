import type { Caps } from "@sdk/caps";
import {
  type Answer,
  type DownstreamEvent,
  type ElementOptions,
  type Flow,
  FlowReturn,
  type FlushPhase,
  type HookResult,
  type MediaBuffer,
  MediaError,
  type Query,
  type ReportBytes,
  type Segment,
  type UpstreamEvent,
  whenOk,
} from "@sdk/flow";
import { Puller } from "./pull.js";
import { type SinkStats, SinkTiming } from "./sink-timing.js";
import { SyncedSink } from "./synced-sink.js";

/** A buffer with what is needed to understand it. */
export interface Sample {
  readonly buffer: MediaBuffer;
  readonly caps: Caps | undefined;
  readonly segment: Segment;
}

/**
 * A sink with one pad, "sink". A subclass opens its output in `start`, writes in `render` and completes it in `finish`.
 *
 * The base class prerolls, waits for the clock, drops what is late or outside the segment, reports QoS and latency,
 * and tells the pipeline when the stream has ended.
 */
export abstract class BaseSink extends SyncedSink {
  readonly #prepares =
    this.prepare !== BaseSink.prototype.prepare || this.prepareList !== BaseSink.prototype.prepareList;
  #timing = new SinkTiming();
  #puller: Puller | undefined;
  #needsPreroll = true;
  #last: MediaBuffer | undefined;
  #caps: Caps | undefined;
  #sampleCaps: Omit<Sample, "segment"> | undefined;
  #position: number | undefined;
  #rendered = 0;
  #dropped = 0;

  constructor(options?: ElementOptions) {
    super(options);
    const { handlers } = this.sinkPad;
    handlers.chain = (buffer) => this.#chain(buffer);
    handlers.chainList = (buffers) => this.#chainList(buffers);
    handlers.event = (event) => this.sinkEvent(event);
    handlers.flush = (phase) => this.#flush(phase);
    handlers.query = (query) => this.sinkQuery(query);
  }

  /** The last buffer that was prerolled or rendered. */
  get lastSample(): Sample | undefined {
    // The caller may keep it for any time.
    if (this.#last) this.reportsHeld = false;
    const { caps, segment } = this.sinkPad;
    const before = this.#sampleCaps?.buffer === this.#last ? this.#sampleCaps : undefined;
    return this.#last && { buffer: this.#last, caps, segment, ...before };
  }

  get stats(): SinkStats {
    return { rendered: this.#rendered, dropped: this.#dropped };
  }

  override query<Q extends Query>(query: Q): Answer<Q> {
    const asked: Query = query;
    if (asked.type === "latency") asked.result = this.queryLatency();
    else if (asked.type === "position" && asked.format === "time") {
      asked.result = this.#streamPosition();
      // Upstream has read ahead of a sink that follows the clock, so its position is no answer.
      if (this.props.sync && this.sinkPad.segment.format === "time") return asked.result as Answer<Q>;
    }
    return (asked.result ?? super.query(query)) as Answer<Q>;
  }

  override sendEvent(event: UpstreamEvent): boolean {
    return event.type === "seek" && this.#puller ? this.#puller.seek(event) : super.sendEvent(event);
  }

  /** Handles an event from upstream. An override passes every event on to `super`. */
  protected sinkEvent(event: DownstreamEvent): HookResult {
    switch (event.type) {
      case "caps":
        // The last sample keeps the caps that it came with.
        if (this.#last && this.#sampleCaps?.buffer !== this.#last)
          this.#sampleCaps = { buffer: this.#last, caps: this.#caps };
        this.#caps = event.caps;
        return this.setCaps(event.caps);
      case "gap":
        return this.waitEvent(event);
      case "eos":
        return whenOk(this.waitEvent(event), () =>
          whenOk(this.finish(), () => this.setFinished(!this.sinkPad.isFlushing)),
        );
      case "rewrite":
        if (this.canRewrite(event.insert ?? false)) return this.rewrite(event);
        throw new MediaError("unsupported", `${this.name} cannot go back in its output: write to a file instead`);
      default:
        return FlowReturn.Ok;
    }
  }

  /** Waits until a gap or the end of the stream is due. Either counts as a preroll. */
  protected async waitEvent(event: DownstreamEvent): Promise<FlowReturn | void> {
    const due = event.type === "gap" ? this.sinkPad.segment.toRunningTime(event.pts) : this.#timing.end;
    if (event.type === "gap") this.#timing.end = this.sinkPad.segment.toRunningTime(event.pts + (event.duration ?? 0));
    return due === undefined ? this.waitPreroll() : (await this.wait(due)).flow;
  }

  /** Answers a query from upstream. An override passes on to `super` those that it does not know. */
  protected sinkQuery(query: Query): void {
    if (query.type === "caps") query.result = this.getCaps();
    else if (query.type === "accept-caps") query.result = query.caps.isSubsetOf(this.getCaps());
    else if (query.type === "allocation") query.result = this.proposeAllocation(query.caps);
    else if (query.type === "rewrite") query.result = this.canRewrite(query.insert ?? false);
  }

  protected override activate(): void {
    this.#rendered = this.#dropped = 0;
    this.#last = this.#puller = undefined;
    this.#restart();
    if (!this.preferPull || !this.sinkPad.activatePull()) return;
    this.#puller = new Puller(this.sinkPad, {
      blocksize: () => this.props.blocksize,
      fixate: (caps) => this.fixate(caps),
      spawn: (task) => this.spawn(task),
      pace: () => this.pace(),
      failOnFlow: (flow) => this.failOnFlow(flow),
    });
  }

  protected override reportHeld(report: ReportBytes): void {
    if (this.#last) report(this.#last.data);
  }

  protected override endStream(): void {
    this.#puller?.end();
  }

  #restart(): void {
    this.#timing = new SinkTiming();
    this.#needsPreroll = true;
    this.#position = undefined;
    this.setAwaitingPreroll(this.props.async);
  }

  #flush(phase: FlushPhase): void {
    this.#restart();
    this.setFinished(false);
    if (phase === "start") return;
    this.#last = undefined;
    this.flush();
  }

  #streamPosition(): number | undefined {
    const { segment } = this.sinkPad;
    const { end } = this.#timing;
    if (segment.format !== "time") return this.#position;
    let at = this.#position;
    if (this.props.sync && end !== undefined) {
      at = segment.fromRunningTime(Math.min(this.runningTime - this.latency - this.props.tsOffset, end));
    } else if (this.props.sync && this.sinkPad.stickyEvents.some(({ type }) => type === "segment")) {
      at ??= segment.fromRunningTime(segment.base);
    }
    return at === undefined
      ? at
      : segment.toStreamTime(Math.min(Math.max(at, segment.start), segment.stop ?? Infinity));
  }

  /** Whether a buffer can go straight to `render`. */
  #isDirect(): boolean {
    const { props } = this;
    return !props.sync && !this.#needsPreroll && !this.#prepares && props.maxBitrate === 0 && this.mayRender;
  }

  #isOutside({ pts, duration }: MediaBuffer): boolean {
    if (pts === undefined || !this.dropOutOfSegment) return false;
    const { segment } = this.sinkPad;
    return segment.format === "time" && !segment.overlaps(pts, pts + (duration ?? 0));
  }

  #note(buffer: MediaBuffer): void {
    this.#last = this.props.enableLastSample ? buffer : undefined;
    if (buffer.pts !== undefined) this.#position = buffer.pts;
  }

  #chain(buffer: MediaBuffer): HookResult {
    if (this.#isOutside(buffer)) return FlowReturn.Ok;
    if (!this.#isDirect()) return this.#chainWithCare(buffer);
    this.#note(buffer);
    this.#rendered++;
    return this.render(buffer);
  }

  #chainWithCare(buffer: MediaBuffer): Flow {
    return whenOk(this.prepare(buffer), () => this.#deliver([buffer], () => this.render(buffer)));
  }

  #chainList(all: readonly MediaBuffer[]): HookResult {
    const buffers = this.dropOutOfSegment ? all.filter((buffer) => !this.#isOutside(buffer)) : all;
    if (buffers.length === 0) return FlowReturn.Ok;
    if (!this.#isDirect()) {
      return whenOk(this.prepareList(buffers), () => this.#deliver(buffers, () => this.renderList(buffers)));
    }
    this.#note(buffers[buffers.length - 1]!);
    this.#rendered += buffers.length;
    return this.renderList(buffers);
  }

  #deliver(buffers: readonly MediaBuffer[], render: () => HookResult): Flow {
    const renderNow = (): HookResult => {
      this.#note(buffers[buffers.length - 1]!);
      this.#rendered += buffers.length;
      return render();
    };
    const timed = this.props.sync || this.props.maxBitrate > 0;
    return whenOk(this.#preroll(buffers[0]!), () => (timed ? this.#renderOnTime(buffers, renderNow) : renderNow()));
  }

  #preroll(buffer: MediaBuffer): Flow {
    if (this.sinkPad.isFlushing) return FlowReturn.Flushing;
    if (!this.#needsPreroll && this.mayRender) return FlowReturn.Ok;
    this.#needsPreroll = false;
    this.#note(buffer);
    return whenOk(this.preroll(buffer), () => {
      if (!this.mayRender || this.sinkPad.isFlushing) return this.waitPreroll();
      return this.setAwaitingPreroll(false);
    });
  }

  async #renderOnTime(buffers: readonly MediaBuffer[], render: () => HookResult): Promise<FlowReturn | void> {
    const { props, sinkPad } = this;
    const { segment } = sinkPad;
    const timing = this.#timing;
    const times = props.sync && segment.format === "time" ? this.getTimes(buffers[0]!) : undefined;
    if (times) {
      const span = segment.clip(times.start, times.end) ?? { start: times.start, end: times.end ?? times.start };
      const ends = [segment.toRunningTime(span.start), segment.toRunningTime(span.end)];
      const [start, end] = [Math.min(...ends), Math.max(...ends)];
      const last = buffers.length > 1 ? this.getTimes(buffers.at(-1)!) : undefined;
      timing.end = last ? Math.max(end, segment.toRunningTime(last.end ?? last.start)) : end;
      if (timing.isThrottled(start, props.throttleTime)) return void (this.#dropped += buffers.length);
      const { flow, jitter } = await this.wait(start);
      if (flow) return flow;
      if (props.qos) sinkPad.pushEvent(timing.report(start, jitter));
      if (timing.isTooLate(start, end, jitter, props.maxLateness)) return void (this.#dropped += buffers.length);
      timing.rendered(start, jitter);
    }
    if (props.maxBitrate > 0) {
      const bytes = buffers.reduce((sum, { size }) => sum + size, 0);
      const { flow } = await this.waitClock(timing.reserve(bytes, this.runningTime, props.maxBitrate));
      if (flow) return flow;
    }
    return sinkPad.isFlushing ? FlowReturn.Flushing : render();
  }
}
