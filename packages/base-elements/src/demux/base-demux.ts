import {
  type DownstreamEvent,
  Element,
  type ElementOptions,
  type Flow,
  FlowReturn,
  type FlushPhase,
  type HookResult,
  type MediaBuffer,
  MediaError,
  type Query,
  type ReportBytes,
  type SeekEvent,
  type SinkPad,
  type SrcPad,
  type State,
  type Tags,
  type UpstreamEvent,
} from "@sdk/flow";
import type { ByteInput, Reading } from "./byte-input.js";
import { DemuxOutput } from "./demux-output.js";
import { DemuxStream, type StreamDeclaration } from "./demux-stream.js";
import { Pump } from "./pump.js";

/**
 * Splits a container into streams. A subclass is two generators that read from a {@link ByteInput} and emit packets,
 * and does no I/O: this class feeds it from a pushed stream or by pulling ranges, pushes what it emits, and seeks.
 *
 * It has one pad named "sink". Its streams get sometimes pads from the templates "video_%u", "audio_%u",
 * "subtitle_%u" and "data_%u", or else from its first source template; a lone stream may use an always pad "src".
 *
 * A RangeError from format code becomes a `malformed` error at the input's position. A `truncated` error after the
 * first packet becomes a warning, and the streams end there.
 */
export abstract class BaseDemux extends Element {
  readonly sinkPad: SinkPad;
  /** The length of the file in nanoseconds. Without one, that of the longest stream is used. */
  protected duration: number | undefined = undefined;
  /** The nanoseconds that the subclass subtracts from the file's timestamps so that they start near zero. */
  protected origin: bigint | undefined = undefined;
  /** @internal */
  output!: DemuxOutput;
  /** @internal */
  pump: Pump | undefined = undefined;

  readonly #omitted = new Set<string>();
  /** The memory of a pushed header. Format code may keep views of it without reporting them. */
  #headerMemory: WeakRef<ArrayBufferLike>[] = [];
  #dataStart = 0;
  #pendingSeek: SeekEvent | undefined;
  #lastSeek: SeekEvent | undefined;
  #begun = false;
  #pulling = false;

  constructor(options?: ElementOptions) {
    super(options);
    this.sinkPad = this.sinkPads[0]!;
    this.sinkPad.handlers.chain = (buffer) => this.chain([buffer]);
    this.sinkPad.handlers.chainList = (buffers) => this.chain(buffers);
    this.sinkPad.handlers.event = (event) => this.sinkEvent(event);
    this.sinkPad.handlers.flush = (phase) => this.flush(phase);
    for (const pad of this.srcPads) this.#serve(pad);
    this.#reset();
  }

  /** Reads what comes before the packets, and adds the streams. It runs once for each input, so reset state here. */
  protected *readHeader(_input: ByteInput): Reading {}

  /** Emits packets from the input's position to its end. After a seek it is abandoned and called again. */
  protected abstract readPackets(input: ByteInput): Reading;

  /**
   * Moves a seekable input to a place from which `readPackets` will meet the last key frame at or before `time`, and
   * every other stream's packets for that time. Too early only costs reading. The default goes to the first packet.
   */
  protected *seek(input: ByteInput, _time: number): Reading {
    input.position = this.#dataStart;
  }

  /** The streams so far, in the order that they were added. */
  protected get streams(): readonly DemuxStream[] {
    return this.output.streams;
  }

  /** Adds a stream. Its pad appears when the header has been read, or for a later stream with its first packet. */
  protected addStream(declaration: StreamDeclaration): DemuxStream {
    if (this.streams.length >= this.limits.maxStreams) {
      throw new MediaError("limit", `the input has more than ${this.limits.maxStreams} streams (maxStreams)`);
    }
    const stream = new DemuxStream(this.output, declaration.type);
    stream.update(declaration);
    for (const what of this.#omitted) stream.omit(what);
    this.output.streams.push(stream);
    return stream;
  }

  /** Waits for something other than input, such as code that is loaded only for the files that need it. */
  protected *waitFor<T>(promise: Promise<T>): Reading<T> {
    let result: () => T;
    const settled = promise.then(
      (value) => void (result = () => value),
      (thrown: unknown) =>
        void (result = () => {
          throw thrown;
        }),
    );
    this.output.queueWait(settled);
    yield;
    return result!();
  }

  /** Adds to the file's tags. A name that is there already is replaced. */
  protected addTags(tags: Tags): void {
    this.output.addTags(tags);
  }

  /** Names a part of the file that is not passed on, such as "the chapters". A remux warns of it, and a probe does not. */
  protected omit(what: string): void {
    this.#omitted.add(what);
    for (const stream of this.streams) stream.omit(what);
  }

  override sendEvent(event: UpstreamEvent): boolean {
    return this.srcEvent(event);
  }

  protected override activate(): void {
    if (this.sinkPad.activatePull()) this.#startPulling();
  }

  protected override stateChanged(from: State, to: State): void {
    if (to === "ready" && from === "paused") this.#reset();
  }

  protected override reportHeld(report: ReportBytes): void {
    this.pump?.reportHeld(report);
    this.output.reportHeld(report);
    this.#headerMemory = this.#headerMemory.filter((ref) => {
      const memory = ref.deref();
      if (memory) report(new Uint8Array(memory, 0, 0));
      return memory;
    });
  }

  protected override endStream(): void {
    if (this.sinkPad.mode === "pull") this.#pump().stop();
  }

  /** @internal */
  get recyclesInput(): boolean {
    return this.reportsHeld;
  }

  /** @internal */
  chain(buffers: readonly MediaBuffer[]): HookResult {
    if (!this.#begun && this.recyclesInput) {
      for (const memory of new Set(buffers.map(({ data }) => data.buffer))) {
        if (this.#headerMemory.at(-1)?.deref() !== memory) this.#headerMemory.push(new WeakRef(memory));
      }
    }
    return this.#pump().push(buffers);
  }

  /** @internal */
  sinkEvent(event: DownstreamEvent): HookResult {
    if (event.type === "eos") return this.#pump().end();
    if (event.type === "tag") this.addTags(event.tags);
    return FlowReturn.Ok;
  }

  /** @internal Bytes from another place mean nothing without their header, so reading starts over. */
  flush(phase: FlushPhase): void {
    this.sinkPad.flushDefault(phase);
    if (phase === "stop") this.#reset();
  }

  /** @internal */
  srcEvent(event: UpstreamEvent): boolean {
    if (event.type !== "seek") return event.type === "custom" && this.sinkPad.pushEvent(event);
    if (event === this.#lastSeek) return true;
    if (event.format === "bytes" || (event.rate ?? 1) <= 0) return false;
    // A stream that is pushed can still be cut, by reading up to the place, if no packet has left yet.
    if (this.#begun && this.sinkPad.mode !== "pull") return false;
    this.#pendingSeek = this.#lastSeek = event;
    if (!this.#begun) return true;
    for (const pad of this.srcPads) pad.pushFlush("start");
    this.#pump().interrupted = true;
    this.#startPulling();
    return true;
  }

  /** @internal */
  srcQuery(pad: SrcPad, query: Query): void {
    if (query.type === "caps" && pad.caps && pad.template.presence === "sometimes") query.result = pad.caps;
    else if (query.type === "seeking") query.result = query.format === "time" && this.sinkPad.mode === "pull";
    else if (query.type !== "duration" && query.type !== "position") pad.queryDefault(query);
    else if (query.format === "time") {
      const longest = Math.max(0, ...this.streams.map(({ info }) => info.duration ?? 0));
      query.result = query.type === "position" ? this.output.position : (this.duration ?? (longest || undefined));
    }
  }

  /** @internal Reads one whole input. */
  *readInput(input: ByteInput): Reading {
    yield* this.readHeader(input);
    this.#dataStart = input.position;
    this.output.announce();
    // The pads go out before any packet is read, which is all that a probe needs.
    yield;
    yield* this.#readRange(input, false);
  }

  /** @internal Ends the streams, when reading has ended or was cut short. */
  finishInput(cut: MediaError | undefined): void {
    if (cut && !this.output.hasPackets) throw cut;
    if (cut) this.warn(`${cut.message}; the packets before that are whole`, cut.offset);
    if (!this.streams.some(({ caps }) => caps)) throw new MediaError("malformed", "no stream was found in the input");
    this.output.finish();
  }

  /** @internal */
  createOutput(): DemuxOutput {
    return new DemuxOutput({
      padFor: (stream) => this.#padFor(stream),
      origin: () => this.origin,
      maxPacketBytes: () => this.limits.maxPacketBytes,
      pace: () => this.pace(),
      expose: async (pads) => {
        for (const pad of pads) if (pad.template.presence === "sometimes") await this.emit("pad-added", pad);
        await this.emit("no-more-pads", undefined);
      },
    });
  }

  *#readRange(input: ByteInput, moved: boolean): Reading {
    const range = this.#pendingSeek;
    this.#pendingSeek = undefined;
    this.#begun = true;
    if (range && input.seekable && (moved || range.start > 0)) yield* this.seek(input, range.start);
    this.output.begin(range, this.limits.maxSpoolBytes);
    if (this.recyclesInput) this.pump?.recycle();
    yield* this.readPackets(input);
  }

  #pump(): Pump {
    this.pump ??= new Pump(this.sinkPad, this.output, {
      read: (input) => this.readInput(input),
      finish: (cut) => this.finishInput(cut),
      pace: () => this.pace(),
    });
    return this.pump;
  }

  #startPulling(): void {
    if (this.#pulling) return;
    this.#pulling = true;
    this.spawn(async (signal) => {
      const pump = this.#pump();
      while (!signal.aborted) {
        if (pump.interrupted) {
          for (const pad of this.srcPads) pad.pushFlush("stop");
          pump.restart(this.#readRange(pump.input, true));
        }
        let flow: Flow = this.measure(() => pump.pull());
        if (typeof flow !== "number") flow = await flow;
        if (flow === FlowReturn.Ok || pump.interrupted) continue;
        this.#pulling = false;
        return this.failOnFlow(flow);
      }
    });
  }

  #padFor({ info }: DemuxStream): SrcPad {
    const templates = this.padTemplates.filter(({ direction }) => direction === "src");
    const template = templates.find(({ name }) => name.startsWith(info.type)) ?? templates[0]!;
    if (template.presence === "always") return this.getPad(template.name) as SrcPad;
    return this.#serve(this.addPad(template.name));
  }

  #serve(pad: SrcPad): SrcPad {
    pad.handlers.event = (event) => this.srcEvent(event);
    pad.handlers.query = (query) => this.srcQuery(pad, query);
    return pad;
  }

  #reset(): void {
    for (const pad of this.srcPads) if (pad.template.presence === "sometimes") this.removePad(pad);
    this.output = this.createOutput();
    this.#omitted.clear();
    this.#headerMemory = [];
    this.pump = this.duration = this.origin = this.#pendingSeek = this.#lastSeek = undefined;
    this.#begun = this.#pulling = false;
  }
}
