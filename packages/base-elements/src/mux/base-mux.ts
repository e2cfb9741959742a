import type { Caps } from "@sdk/caps";
import {
  BufferFlags,
  type DownstreamEvent,
  defaultLimits,
  Element,
  type ElementOptions,
  type Flow,
  FlowReturn,
  type MediaBuffer,
  MediaError,
  type Query,
  type ReportBytes,
  Segment,
  type SinkPad,
  type SrcPad,
  type State,
  type StreamInfo,
  type Tags,
} from "@sdk/flow";
import type { CollectData } from "../collect/collect-data.js";
import { CollectPads } from "../collect/collect-pads.js";
import { toRunningTime } from "../collect/running-time.js";
import { formatError } from "../format-error.js";
import { DecodeOrder } from "./decode-order.js";
import { lostFeatures, type MuxFeature } from "./lost-features.js";
import { MuxOutput } from "./mux-output.js";
import { type MuxStream, type MuxStreamState, typeOfCaps } from "./mux-stream.js";

/** A packet as a muxer is given it: with running times in nanoseconds, which are negative for priming. */
export type MuxPacket = MediaBuffer & { readonly pts: number };

const isSparse = (info: StreamInfo): boolean => info.type === "subtitle" || info.type === "data";
const configuration = (caps: Caps): string =>
  JSON.stringify([
    caps.name,
    ...["codec_data", "streamheader", "format", "rate", "channels"].map((field) => caps.get(field)),
  ]);

/**
 * Writes streams into a container. A subclass writes a header, packets and a trailer with `write`, and does no I/O and
 * no waiting: this class interleaves the streams by time and pushes the bytes.
 *
 * It has one pad named "src", and sink pads that are requested or always there. Their templates say what it can carry.
 */
export abstract class BaseMux extends Element {
  readonly srcPad: SrcPad;
  /** Set it to have every packet given a `dts`, at the cost of holding a few video frames back. */
  protected needsDts = false;

  readonly #collect: CollectPads;
  readonly #omitted = new Set<string>();
  #inputs = new Map<CollectData, MuxStreamState>();
  #streams: MuxStreamState[] | undefined;
  #tags: Tags = {};
  #output: MuxOutput;
  #order: DecodeOrder | undefined;

  constructor(options?: ElementOptions) {
    super(options);
    this.srcPad = this.srcPads[0]!;
    this.#output = new MuxOutput(this.srcPad);
    this.#collect = new CollectPads(this, {
      clip: (data, buffer) => {
        if (!data.state.waiting && !isSparse(this.#inputs.get(data)!.info)) this.#collect.setWaiting(data, true);
        return toRunningTime(data.pad.segment, buffer);
      },
      event: (data, event) => this.#guard(() => this.#event(data, event)),
      buffer: (data, buffer) => this.#buffer(data, buffer),
      eos: () => this.#guard(() => this.#finish()),
      query: ({ pad }, query) => this.#query(pad, query),
      // A stream that pauses or ends early must not stop the others.
      starved: (pads) => {
        for (const data of pads) if (this.#inputs.has(data)) this.#collect.setWaiting(data, false);
      },
    });
    for (const pad of this.sinkPads) this.#collect.addPad(pad);
    // What has been written cannot be taken back, so a seek goes upstream only before the header.
    this.srcPad.handlers.event = (event) =>
      !(event.type === "seek" && this.#streams) && this.srcPad.eventDefault(event);
  }

  /** Writes what comes before the packets. It runs once for each output, so reset state here. */
  protected writeHeader(_streams: readonly MuxStream[]): void {}

  /** Writes a packet. They come in decoding order, interleaved by time. */
  protected abstract writePacket(stream: MuxStream, packet: MuxPacket): void;

  /** Called after a stream's last packet, unless it had none or `needsDts` holds packets back. */
  protected streamEnded(_stream: MuxStream): void {}

  /** Writes what comes after the packets, and corrects the header if `canRewrite`. */
  protected writeTrailer(): void {}

  /** Called when a stream's caps change after the header. The default refuses a new codec configuration. */
  protected capsChanged({ caps, pad }: MuxStream, previous: Caps): void {
    if (configuration(caps) === configuration(previous)) return;
    const message = `the codec configuration of ${pad.name} changes part way, which ${this.definition.name} cannot store`;
    throw new MediaError("unsupported", message);
  }

  /** The caps of the output. The default is the first that the template and downstream allow. */
  protected outputCaps(_streams: readonly MuxStream[]): Caps {
    return this.srcPad.templateCaps.intersect(this.srcPad.peerCaps()).fixate();
  }

  /** The tags of the input so far. */
  protected get tags(): Tags {
    return this.#tags;
  }

  /** How many bytes have been written. */
  protected get position(): number {
    return this.#output.position;
  }

  /** Whether the sink can replace earlier bytes. A pipe cannot. */
  protected get canRewrite(): boolean {
    return this.srcPad.peer?.query({ type: "rewrite" }) ?? false;
  }

  /** Whether the sink can insert bytes before earlier ones. */
  protected get canInsert(): boolean {
    return this.srcPad.peer?.query({ type: "rewrite", insert: true }) ?? false;
  }

  /** Appends bytes. They are not copied, so leave them as they are. For a sink that `canRewrite`, they go in batches. */
  protected write(data: Uint8Array): void {
    this.#output.write(data);
  }

  /** Replaces earlier bytes, if `canRewrite`. */
  protected rewrite(offset: number, data: Uint8Array): void {
    this.#output.send({ type: "rewrite", offset, data });
  }

  /** Inserts bytes and moves the later ones along, if `canInsert`. */
  protected insert(offset: number, data: Uint8Array): void {
    this.#output.send({ type: "rewrite", offset, data, insert: true });
    this.#output.position += data.length;
  }

  /** Names what this container has no place for. There is a warning for each that the input has. */
  protected warnLost(...features: readonly MuxFeature[]): void {
    for (const lost of lostFeatures(features, this.#streams ?? [], this.#tags)) {
      this.warn(`${this.definition.name} has no place for ${lost}`);
    }
  }

  protected override reportHeld(report: ReportBytes): void {
    this.#collect.reportHeld(report);
    this.#order?.reportHeld(report);
    this.#output.reportHeld(report);
    for (const { first } of this.#streams ?? []) if (first) report(first.data);
  }

  protected override padRequested(pad: SrcPad | SinkPad): void {
    if (this.#streams)
      throw new MediaError("unsupported", `${this.name} has written its header, and can take no new stream`);
    this.#collect.addPad(pad as SinkPad);
  }

  protected override padReleased(pad: SrcPad | SinkPad): void {
    this.#collect.removePad(pad as SinkPad);
  }

  protected override stateChanged(from: State, to: State): void {
    if (from !== "paused" || to !== "ready") return;
    this.#collect.reset();
    this.#inputs = new Map();
    this.#streams = this.#order = undefined;
    this.#tags = {};
    this.#omitted.clear();
    this.#output = new MuxOutput(this.srcPad);
  }

  #query(pad: SinkPad, query: Query): void {
    if (query.type !== "batching") return pad.queryDefault(query);
    // With less room, a list could fill one pad before the next has had its own.
    const { maxQueuedBytes, maxQueuedBuffers } = this.limits;
    query.result = maxQueuedBytes >= defaultLimits.maxQueuedBytes && maxQueuedBuffers >= defaultLimits.maxQueuedBuffers;
  }

  #guard(work: () => void): Flow {
    try {
      work();
    } catch (thrown) {
      throw formatError(thrown);
    }
    return this.#output.drain();
  }

  #event(data: CollectData, event: DownstreamEvent): void {
    if (event.type === "tag") this.#tags = { ...this.#tags, ...event.tags };
    if (event.type === "stream-start") for (const what of event.stream.omitted ?? []) this.#omitted.add(what);
    const ended = event.type === "eos" && this.#streams && !this.needsDts && this.#inputs.get(data);
    if (ended) this.streamEnded(ended);
    if (event.type !== "caps") return;
    const { pad } = data;
    const { caps } = event;
    const known = this.#inputs.get(data);
    if (known) {
      const previous = known.caps;
      if (previous.equals(caps)) return;
      this.#order?.release(true);
      known.caps = caps;
      if (this.#streams) this.capsChanged(known, previous);
      return;
    }
    const declared = pad.stream;
    // A file may call a track one thing and give it the codec of another, and it is the codec that gets written.
    const byCaps = pad.template.name.startsWith("subtitle") ? "subtitle" : typeOfCaps(caps);
    const type = byCaps === "data" ? (declared?.type ?? byCaps) : byCaps;
    const info = declared?.type === type ? declared : { ...declared, type };
    if (info.encryption) {
      throw new MediaError(
        "unsupported",
        `the stream on ${pad.path} is encrypted (${info.encryption}), and cannot be remuxed`,
      );
    }
    this.#inputs.set(data, { index: 0, pad, caps, info, first: undefined, nextTime: 0 });
    if (isSparse(info)) this.#collect.setWaiting(data, false);
  }

  /** The same as #guard, written out, as it runs for each packet. */
  #buffer(data: CollectData, given: MediaBuffer): Flow {
    const stream = this.#inputs.get(data);
    if (!stream) throw new MediaError("not-negotiated", `${data.pad.path} was given data before caps`);
    if (given.flags & BufferFlags.Gap && given.data.length === 0) return FlowReturn.Ok;
    const buffer = given.pts === undefined ? given.with({ pts: given.dts ?? stream.nextTime }) : given;
    stream.nextTime = buffer.pts! + (buffer.duration ?? 0);
    try {
      if (!this.needsDts) this.#deliver(stream, buffer);
      else (this.#order ??= new DecodeOrder(this.#deliver.bind(this), this.limits.maxQueuedBytes)).add(stream, buffer);
    } catch (thrown) {
      throw formatError(thrown);
    }
    return this.#output.drain();
  }

  #deliver(stream: MuxStream, buffer: MediaBuffer): void {
    if (!this.#streams) this.#begin(stream, buffer);
    this.writePacket(stream, buffer as MuxPacket);
  }

  #begin(leader?: MuxStream, first?: MediaBuffer): void {
    const streams: MuxStreamState[] = [];
    for (const data of this.#collect.pads) {
      const stream = this.#inputs.get(data);
      if (!stream) this.warn(`${data.pad.path} was given no stream, and is left out`);
      else {
        stream.index = streams.push(stream) - 1;
        stream.first = stream === leader ? first : (this.#order?.peek(stream) ?? data.peek());
      }
    }
    if (streams.length === 0) throw new MediaError("not-negotiated", `${this.name} was given no stream to write`);
    this.#streams = streams;
    this.#output.send({ type: "stream-start", stream: { type: "data" } });
    const caps = this.outputCaps(streams);
    if (caps.isFixed) this.#output.send({ type: "caps", caps });
    this.#output.send({ type: "segment", segment: new Segment({ format: "bytes" }) });
    this.#output.mayBatch = this.canRewrite;
    this.writeHeader(streams);
  }

  #finish(): void {
    this.#order?.release(true);
    if (!this.#streams) this.#begin();
    this.writeTrailer();
    this.#output.mayBatch = false;
    for (const what of this.#omitted) this.warn(`cannot copy ${what}`);
  }
}
