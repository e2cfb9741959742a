import type { Caps } from "@sdk/caps";
import {
  abortable,
  BufferFlags,
  type ElementOptions,
  type Flow,
  FlowReturn,
  type MediaBuffer,
  MediaError,
  type Props,
  type Query,
  type SeekEvent,
  Segment,
  type State,
  type UpstreamEvent,
} from "@sdk/flow";
import type { BufferTimes } from "../buffer-times.js";
import { commonCaps, requireFixed } from "../negotiation.js";
import { readRange } from "./ranges.js";
import { type Created, SrcHooks } from "./src-hooks.js";
import { SrcTiming } from "./src-timing.js";

/**
 * A source with one pad, "src". A subclass opens its input in `start` and makes buffers in `create` or `fill`.
 *
 * The base class negotiates caps, sends the opening events and EOS, performs seeks and runs the task that pushes.
 * A seekable source of bytes also serves pull mode from the same `create`, and then runs no task.
 */
export abstract class BaseSrc extends SrcHooks {
  static readonly baseProperties = {
    blocksize: { type: "integer", default: 4096, min: 1, max: 1_073_741_824, description: "Bytes in each buffer" },
    numBuffers: { type: "integer", default: -1, min: -1, description: "Buffers to push before EOS, or -1 for all" },
    doTimestamp: { type: "boolean", default: false, description: "Stamp buffers with the running time" },
  } as const;
  declare readonly props: Props<typeof BaseSrc>;

  readonly #timing = new SrcTiming(this);
  #segment = new Segment();
  #size: number | undefined;
  #offset = 0;
  #time: number | undefined;
  #pushed = 0;
  #discont = true;
  #running = false;
  #ended = false;
  #ending = new AbortController();
  #lastSeek: SeekEvent | undefined;
  #seekTo: Segment | undefined;

  constructor(options?: ElementOptions) {
    super(options);
    const { handlers } = this.srcPad;
    handlers.event = (event) => this.srcEvent(event);
    handlers.query = (query) => this.srcQuery(query);
    handlers.activatePull = () => this.srcPad.stats.buffers === 0 && this.canPull();
    handlers.read = (offset, length, into) => this.#read(offset, length, into);
  }

  /** Whether downstream may pull byte ranges. */
  protected canPull(): boolean {
    return this.format === "bytes" && !this.isLive && this.props.numBuffers < 0 && this.isSeekable();
  }

  /** Chooses the caps to send, or none. The default fixates what `getCaps` and downstream have in common. */
  protected negotiate(): Caps | undefined {
    const offered = this.getCaps();
    if (offered.isAny) return undefined;
    // Fixed caps go as they are: an intersection would add the fields that downstream asks for.
    return offered.isFixed ? offered : requireFixed(this.srcPad, this.fixate(commonCaps(this.srcPad, offered)));
  }

  /** Changes the format from inside `create`. Wait for it before returning the next buffer. */
  protected async updateCaps(caps: Caps): Promise<void> {
    const pad = this.srcPad;
    if (!pad.caps?.equals(caps)) {
      await this.setCaps(caps);
      pad.storeEvent({ type: "caps", caps });
    }
    this.allocation = this.decideAllocation(pad.peer?.query({ type: "allocation", caps }) ?? {});
  }

  /** Waits until the pipeline plays. Returns Flushing if it flushes or stops first. */
  protected waitPlaying(): Promise<FlowReturn> {
    return this.#timing.waitPlaying(this.srcPad.signal);
  }

  /** Handles an event from downstream. An override passes on to `super` those that it does not know. */
  protected srcEvent(event: UpstreamEvent): boolean {
    if (event.type !== "seek") return event.type === "reconfigure";
    if (event === this.#lastSeek) return true;
    const segment = this.srcPad.mode === "push" && this.isSeekable() ? this.prepareSeekSegment(event) : undefined;
    if (!segment || this.signal.aborted) return false;
    this.#lastSeek = event;
    this.#seekTo = segment;
    this.srcPad.pushFlush("start");
    this.#startTask();
    return true;
  }

  /** Answers a query. An override passes on to `super` those that it does not know. */
  protected srcQuery(query: Query): void {
    if (query.type === "caps") query.result = this.getCaps();
    else if (query.type === "latency") query.result = { live: this.isLive, min: this.#timing.latency };
    else if (query.type === "seeking") query.result = query.format === this.format && this.isSeekable();
    else if (query.type === "duration") query.result = query.format === this.format ? this.getSize() : undefined;
    else if (query.type !== "position") this.srcPad.queryDefault(query);
    else if (query.format === this.format) query.result = this.format === "bytes" ? this.#offset : this.#time;
  }

  protected override activate(): void {
    this.#size = this.#seekTo = undefined;
    this.#pushed = this.#timing.latency = 0;
    this.#running = this.#ended = false;
    this.#ending = new AbortController();
    this.allocation = {};
    this.#begin(new Segment({ format: this.format }));
    if (this.srcPad.mode === "push") this.#startTask();
  }

  protected override stateChanged(_from: State, _to: State): void {
    this.#timing.waiter.interrupt();
  }

  protected override endStream(): void {
    this.#ended = true;
    this.#ending.abort();
  }

  #begin(segment: Segment): void {
    this.#segment = segment;
    this.#offset = segment.format === "bytes" ? segment.start : 0;
    this.#time = segment.start;
    this.#discont = true;
    this.#timing.reset();
  }

  /** How many of `length` bytes there are from `offset`. */
  #available(offset: number, length: number): number {
    if (!this.automaticEos) return length;
    if (this.dynamicSize || this.#size === undefined || offset + length > this.#size) this.#size = this.getSize();
    return Math.min(length, (this.#size ?? Infinity) - offset);
  }

  #read(offset: number, length: number, into: Uint8Array | undefined): Uint8Array | Promise<Uint8Array> {
    if (!(Number.isSafeInteger(offset) && offset >= 0 && length >= 0)) {
      throw new MediaError("malformed", `the input points to ${length} bytes at ${offset}, which no file can have`);
    }
    if (this.signal.aborted) throw new MediaError("aborted", `${this.name} has stopped`);
    const available = this.#available(offset, length);
    if (available > 0) this.#offset = offset + available;
    const spare = into && into.length >= available ? into : undefined;
    return readRange((from, size) => this.create(from, size, from === offset ? spare : undefined), offset, available);
  }

  #startTask(): void {
    if (this.#running) return;
    this.#running = true;
    this.spawn(async (signal) => {
      const pad = this.srcPad;
      while (pad.mode === "push" && !signal.aborted) {
        try {
          await this.#finishSeek();
          const flow = await this.#stream();
          if (flow === FlowReturn.Eos) this.failOnFlow(await pad.pushEvent({ type: "eos" }));
          else if (!this.#seekTo) this.failOnFlow(flow);
        } catch (thrown) {
          // A wait that the seek's flush aborted is no fault.
          if (!this.#seekTo) throw thrown;
        }
        if (!this.#seekTo) break;
      }
      if (!signal.aborted) this.#running = false;
    });
  }

  async #finishSeek(): Promise<void> {
    while (this.#seekTo) {
      const wanted = this.#seekTo;
      this.#seekTo = undefined;
      this.srcPad.pushFlush("stop");
      this.#begin((await this.doSeek(wanted)) ?? wanted);
    }
  }

  async #negotiate(): Promise<void> {
    const pad = this.srcPad;
    pad.needsReconfigure = false;
    const caps = this.negotiate();
    if (!pad.stream) pad.storeEvent({ type: "stream-start", stream: this.getStream(caps) });
    if (caps) await this.updateCaps(caps);
  }

  /** Pushes until something ends the stream, and returns what did. */
  async #stream(): Promise<FlowReturn> {
    const pad = this.srcPad;
    const ending = this.#ending.signal;
    if (pad.needsReconfigure) await this.#negotiate();
    let flow = pad.pushEvent({ type: "segment", segment: this.#segment });
    for (;;) {
      if (typeof flow === "object") flow = await flow;
      if (flow !== FlowReturn.Ok) return flow;
      const pause = this.pace();
      if (pause) await pause;
      if (this.isLive && this.state !== "playing") await abortable(this.waitPlaying(), ending);
      if (pad.needsReconfigure && !pad.isFlushing) await this.#negotiate();
      if (pad.isFlushing) return FlowReturn.Flushing;
      let created = this.measure(this.#createNext);
      if (created instanceof Promise) created = await abortable(created, ending);
      if (created === undefined) return pad.isFlushing ? FlowReturn.Flushing : FlowReturn.Eos;
      flow = this.#push(created);
    }
  }

  readonly #createNext = (): Created | Promise<Created> => {
    const size = this.#nextSize();
    return size > 0 ? this.create(this.#offset, size) : undefined;
  };

  #nextSize(): number {
    const { blocksize, numBuffers } = this.props;
    const { stop } = this.#segment;
    if (this.#ended || (numBuffers >= 0 && this.#pushed >= numBuffers)) return 0;
    if (this.format === "time") return this.automaticEos && stop !== undefined && this.#time! >= stop ? 0 : blocksize;
    return this.#available(this.#offset, Math.min(blocksize, (stop ?? Infinity) - this.#offset));
  }

  #push(created: NonNullable<Created>): Flow {
    const pad = this.srcPad;
    const single = "data" in created;
    const first = single ? created : created[0];
    if (!first) return FlowReturn.Ok;
    this.#pushed++;
    if (this.#discont) first.flags |= BufferFlags.Discont;
    this.#discont = false;
    if (single) this.#account(created);
    else for (const buffer of created) this.#account(buffer);
    const times = this.getTimes(first);
    if (times) return this.#pushOnTime(single ? [created] : created, times);
    return single ? pad.push(created) : pad.pushList(created);
  }

  async #pushOnTime(buffers: readonly MediaBuffer[], times: BufferTimes): Promise<FlowReturn> {
    const pad = this.srcPad;
    const first = buffers[0]!;
    const due = this.#segment.toRunningTime(times.start);
    let shift = 0;
    if (this.isLive && !this.props.doTimestamp) {
      if (this.#timing.measure(first, times)) this.latencyChanged();
      for (const buffer of buffers) shift = this.#timing.shift(buffer, due - this.#timing.latency);
    }
    await this.#timing.waitUntil(due + shift, pad.signal);
    return buffers.length > 1 ? pad.pushList(buffers) : pad.push(first);
  }

  #account(buffer: MediaBuffer): void {
    if (this.format === "bytes") buffer.offset ??= this.#offset;
    this.#offset += buffer.data.length;
    if (this.props.doTimestamp) buffer.pts ??= buffer.dts ??= this.#segment.fromRunningTime(this.runningTime);
    const time = buffer.dts ?? buffer.pts;
    if (time !== undefined) this.#time = time + (buffer.duration ?? 0);
  }
}
