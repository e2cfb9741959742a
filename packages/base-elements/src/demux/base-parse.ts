import type { Caps } from "@sdk/caps";
import {
  type DownstreamEvent,
  type ElementOptions,
  FlowReturn,
  type FlushPhase,
  type HookResult,
  type MediaBuffer,
  MediaError,
  type Query,
  type ReportBytes,
  type SrcPad,
  type State,
  type UpstreamEvent,
  whenOk,
} from "@sdk/flow";
import { VecDeque } from "@sdk/queue";
import { formatError } from "../format-error.js";
import { BaseDemux } from "./base-demux.js";
import type { ByteInput, Reading } from "./byte-input.js";
import { type DemuxOutput, isRefusal } from "./demux-output.js";
import { DemuxStream } from "./demux-stream.js";

/** The times that upstream gave a buffer, in nanoseconds. */
export interface UpstreamTime {
  readonly pts: number | undefined;
  readonly dts: number | undefined;
  readonly flags: number;
}

/** Runs `next` after `result`, also if downstream takes no more. */
function unlessFailed(result: HookResult, next: () => HookResult): HookResult {
  const after = (flow: FlowReturn | void): HookResult => (flow && !isRefusal(flow) ? flow : next());
  return typeof result === "object" ? result.then(after) : after(result);
}

/**
 * Cuts one stream into packets and describes it. It is a demuxer with the pads "sink" and "src", and one `stream`,
 * which needs `stream.update({ type, caps })` before its first packet.
 *
 * Reading a file, it seeks and keeps time itself. Behind a demuxer (`isContained`), seeks go upstream, `readHeader`
 * is skipped, and packets take their times from `upstreamTime`. Input that `isFramed` goes to `reframe` instead.
 */
export abstract class BaseParse extends BaseDemux {
  readonly srcPad: SrcPad;
  #marks = new VecDeque<UpstreamTime & { readonly offset: number }>();
  #inputCaps: Caps | undefined;
  #framed = false;
  #hasSegment = false;
  #writable = false;
  #isFresh = true;
  /** The buffer that `emitIfWhole` will be shown when the next one comes. */
  #candidate: MediaBuffer | undefined;

  constructor(options?: ElementOptions) {
    super(options);
    this.srcPad = this.srcPads[0]!;
    this.sinkPad.handlers.query = (query) => {
      if (query.type === "batching") this.srcPad.peer?.query(query);
      else this.sinkPad.queryDefault(query);
    };
  }

  /** The one output. */
  protected get stream(): DemuxStream {
    return this.streams[0]!;
  }

  /** Whether the input comes from a demuxer, with timestamps, rather than from a file of its own. */
  protected get isContained(): boolean {
    const { stream } = this.sinkPad;
    return this.sinkPad.mode === "push" && stream !== undefined && (stream.type !== "data" || !!stream.needsParser);
  }

  /** Whether every buffer so far was `writable`, so that bytes which are not read again may be changed in place. */
  protected get isWritable(): boolean {
    return this.#writable && this.sinkPad.mode === "push";
  }

  /** Whether buffers with these caps are whole packets already. It is called for each caps event. */
  protected isFramed(_caps: Caps): boolean {
    return false;
  }

  /** May set the stream's caps from those of framed input, so that a muxer can start before the first packet comes. */
  protected describeFramed(_caps: Caps): void {}

  /** Emits a whole packet in the form that downstream wants. The default passes it on as it is. */
  protected reframe(buffer: MediaBuffer, caps: Caps): void {
    this.stream.update({ caps });
    this.stream.emitBuffer(buffer);
  }

  /**
   * A short cut behind a demuxer whose buffers are mostly whole packets, though it cannot promise that. Emits `buffer`
   * and gives true, if it can tell that it is whole. Gives undefined to be asked again with the `next` buffer.
   * From the first that it refuses, or has not settled at the end, `readPackets` takes over.
   */
  protected emitIfWhole?(buffer: MediaBuffer, next: MediaBuffer | undefined): boolean | undefined;

  /** Behind a demuxer, called before the first buffer and again after each flush, to forget what has come so far. */
  protected restart(): void {}

  /** The times of the buffer in which the packet at `offset` starts. Only the first packet in a buffer gets them. */
  protected upstreamTime(offset: number): UpstreamTime | undefined {
    let found: UpstreamTime | undefined;
    while ((this.#marks.peekHead()?.offset ?? Infinity) <= offset) found = this.#marks.popHead();
    return found;
  }

  protected override stateChanged(from: State, to: State): void {
    super.stateChanged(from, to);
    if (to !== "ready") return;
    this.#candidate = undefined;
    this.#isFresh = true;
  }

  protected override reportHeld(report: ReportBytes): void {
    super.reportHeld(report);
    if (this.#candidate) report(this.#candidate.data);
  }

  /** @internal A parser looks ahead to confirm a frame, and goes on with the view that it had. */
  override get recyclesInput(): boolean {
    return false;
  }

  /** @internal */
  override chain(buffers: readonly MediaBuffer[]): HookResult {
    if (this.#isFresh && this.isContained) this.restart();
    this.#isFresh = false;
    const isOptimistic = !this.pump && this.emitIfWhole && this.#hasSegment && this.isContained;
    if (!this.#framed && !isOptimistic) return this.#frame(buffers);
    const caps = this.#inputCaps!;
    let taken = 0;
    try {
      if (this.#framed) for (; taken < buffers.length; taken++) this.reframe(buffers[taken]!, caps);
      else taken = this.#takeWhole(buffers);
    } catch (thrown) {
      // The packets before a fault go out first, as they would if they had come one by one.
      return unlessFailed(this.output.drain(), () => {
        if (this.output.isRefused) return this.srcPad.lastFlow;
        throw formatError(thrown);
      });
    }
    return taken < buffers.length ? this.#frame(buffers.slice(taken)) : this.output.drain();
  }

  /** @internal */
  override sinkEvent(event: DownstreamEvent): HookResult {
    if (event.type === "eos" && this.#candidate) return unlessFailed(this.#frame([]), () => this.sinkEvent(event));
    if (event.type === "caps") {
      this.#inputCaps = event.caps;
      this.#framed = this.isFramed(event.caps);
      if (this.#framed && !this.stream.caps && this.srcPad.peer) return this.#announce(event.caps);
    } else if (event.type === "stream-start") {
      if (this.isContained) this.stream.update({ ...event.stream, needsParser: undefined });
    } else if (event.type === "segment") {
      this.#hasSegment = event.segment.format === "time";
      if (this.#hasSegment) this.output.setSegment(event.segment);
    } else if (event.type === "eos" && (this.#framed || this.isContained)) {
      const ended = this.#framed ? FlowReturn.Ok : super.sinkEvent(event);
      const close = (flow: FlowReturn | void): HookResult => (flow && flow !== FlowReturn.Eos ? flow : this.#sendEos());
      return typeof ended === "object" ? ended.then(close) : close(ended);
    } else if (event.type === "eos" || event.type === "tag") return super.sinkEvent(event);
    else this.output.broadcast(event);
    return FlowReturn.Ok;
  }

  /** @internal */
  override flush(phase: FlushPhase): void {
    if (!this.isContained) return super.flush(phase);
    this.sinkPad.flushDefault(phase);
    if (phase === "start") return;
    this.pump = this.#candidate = undefined;
    this.#isFresh = true;
    this.output.reset();
  }

  /** @internal */
  override srcEvent(event: UpstreamEvent): boolean {
    return this.isContained ? this.sinkPad.pushEvent(event) : super.srcEvent(event);
  }

  /** @internal */
  override srcQuery(pad: SrcPad, query: Query): void {
    if (this.isContained) pad.queryDefault(query);
    else super.srcQuery(pad, query);
  }

  /** @internal */
  override readInput(input: ByteInput): Reading {
    return this.isContained && this.#hasSegment ? this.readPackets(input) : super.readInput(input);
  }

  /** @internal */
  override finishInput(cut: MediaError | undefined): void {
    if (this.isContained) {
      if (cut) this.warn("the last packet of a stream is cut short, and is left out");
      return this.output.finish();
    }
    if (!cut && !this.stream.caps) throw new MediaError("malformed", "no whole frame was found in the input");
    super.finishInput(cut);
  }

  /** @internal */
  override createOutput(): DemuxOutput {
    const output = super.createOutput();
    output.streams.push(new DemuxStream(output, this.definition.class.includes("Video") ? "video" : "audio"));
    return output;
  }

  #takeWhole(buffers: readonly MediaBuffer[]): number {
    for (let i = 0; i < buffers.length; i++) {
      const candidate = this.#candidate;
      if (candidate && !this.emitIfWhole!(candidate, buffers[i])) return i;
      this.#candidate = undefined;
      const verdict = this.emitIfWhole!(buffers[i]!, undefined);
      if (verdict === false) return i;
      if (verdict === undefined) this.#candidate = buffers[i];
    }
    return buffers.length;
  }

  /** Has `readPackets` find the packets in some buffers. */
  #frame(given: readonly MediaBuffer[]): HookResult {
    const buffers = this.#candidate ? [this.#candidate, ...given] : given;
    this.#candidate = undefined;
    this.#mark(buffers);
    return super.chain(buffers);
  }

  #mark(buffers: readonly MediaBuffer[]): void {
    const marks = this.#marks;
    if (!this.pump) marks.clear();
    let writable = this.#writable || !this.pump;
    let offset = this.pump?.received ?? 0;
    for (let i = 0; i < buffers.length; i++) {
      const buffer = buffers[i]!;
      const { pts, dts, flags } = buffer;
      writable &&= buffer.writable;
      if (pts !== undefined || dts !== undefined) marks.pushTail({ offset, pts, dts, flags });
      offset += buffer.data.length;
    }
    this.#writable = writable;
    // A stream in which no packet is ever found must not collect times for ever.
    while (marks.length > Math.max(1, this.limits.maxQueuedBuffers)) marks.popHead();
  }

  #announce(caps: Caps): HookResult {
    try {
      this.describeFramed(caps);
    } catch (thrown) {
      throw formatError(thrown);
    }
    this.output.announce();
    return this.output.drain();
  }

  /** A stream with no packets has no caps, but downstream must still hear that it has ended. */
  #sendEos(): HookResult {
    this.output.finish();
    return whenOk(this.output.drain(), () => this.srcPad.pushEvent({ type: "eos" }));
  }
}
