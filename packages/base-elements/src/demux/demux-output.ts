import {
  type DownstreamEvent,
  type Flow,
  FlowCombiner,
  FlowReturn,
  type HookResult,
  type MediaBuffer,
  MediaError,
  type ReportBytes,
  type SeekOptions,
  Segment,
  type SrcPad,
  type Tags,
  toFlow,
  whenOk,
} from "@sdk/flow";
import type { ByteInput } from "./byte-input.js";
import type { DemuxStream } from "./demux-stream.js";
import { RangeFilter } from "./range-filter.js";

/** What the output needs of its element. */
export interface OutputHost {
  padFor(stream: DemuxStream): SrcPad;
  /** Tells listeners of new pads. Data waits until they have linked them. */
  expose(pads: readonly SrcPad[]): Promise<void>;
  origin(): bigint | undefined;
  maxPacketBytes(): number;
  pace(): Promise<void> | undefined;
}

type Item = MediaBuffer | MediaBuffer[] | (() => HookResult);

/** Reads pause at this many queued items, which keeps the packets young for the garbage collector. */
const BATCH = 256;
/** Lists are closed once they hold this much between them, which is well within a muxer's room. */
const LIST_BYTES = 4_194_304;
/** Format code that never reads or yields cannot be paused, so it is stopped here. */
const MAX_QUEUED = 1_000_000;

/** Whether downstream merely takes no more, with nothing wrong. */
export const isRefusal = (flow: FlowReturn): boolean => flow === FlowReturn.NotLinked || flow === FlowReturn.Eos;

/** A muxer does not wait for a sparse stream, so its packets must not fall behind those of the others. */
const isDense = ({ info: { type } }: DemuxStream): boolean => type === "video" || type === "audio";

/**
 * Queues what format code emits, and pushes it out in order when the format code pauses.
 * Where all of it goes to a muxer, the packets of each stream between two events go as one list.
 */
export class DemuxOutput {
  readonly streams: DemuxStream[] = [];
  input: ByteInput | undefined;
  tags: Tags | undefined;
  hasPackets = false;
  /** The time of the last packet that was pushed. */
  position: number | undefined;

  readonly #host: OutputHost;
  readonly #combiner = new FlowCombiner();
  #items: Item[] = [];
  #owners: (DemuxStream | undefined)[] = [];
  #next = 0;
  /** The packets and events in `#items`. */
  #count = 0;
  #listBytes = 0;
  /** NotLinked or Eos, if that is how the pads have answered the last of them. */
  #refusal: FlowReturn = FlowReturn.Ok;
  #mayBatch = false;
  #untilQuery = BATCH / 8;
  #maxPacketBytes = 0;
  #segment: Segment | undefined;
  #filter: RangeFilter | undefined;

  constructor(host: OutputHost) {
    this.#host = host;
  }

  /** Whether the stop of a seek has been reached. */
  get isPastRange(): boolean {
    return this.#filter?.done ?? false;
  }

  /** Whether downstream takes none of the streams, so that a fault in them is of no concern. */
  get isRefused(): boolean {
    return this.hasPackets && this.streams.every(({ pad, ended }) => pad && !ended && isRefusal(pad.lastFlow));
  }

  offer(stream: DemuxStream, buffer: MediaBuffer): void {
    const { batch } = stream;
    if (batch === undefined || buffer.data.length > this.#maxPacketBytes) return this.#admit(stream, buffer);
    batch.push(buffer);
    if ((this.#listBytes += buffer.data.length) >= LIST_BYTES) this.#closeBatches();
    if (++this.#count >= BATCH) this.#congest();
  }

  #admit(stream: DemuxStream, buffer: MediaBuffer): void {
    const limit = (this.#maxPacketBytes ||= this.#host.maxPacketBytes());
    if (buffer.size > limit) {
      throw new MediaError("limit", `a packet of ${buffer.size} bytes is over the limit of ${limit} (maxPacketBytes)`);
    }
    this.hasPackets = true;
    if (!stream.announced) {
      if (!stream.caps) throw new MediaError("internal", "a stream has emitted a packet before it has caps");
      this.announce();
    }
    if (this.#filter) this.#filter.offer(stream, buffer);
    else if (stream.ended || this.#isBeforeSeek(stream, buffer)) return;
    else if (this.#mayBatch && isDense(stream) && !this.#segment?.start) {
      this.#listBytes += buffer.size;
      this.#append(stream, (stream.batch = [buffer]));
    } else this.#queue(stream, buffer);
  }

  queueEvent(stream: DemuxStream, event: DownstreamEvent): void {
    this.#queue(undefined, () => {
      const serious = (flow: FlowReturn): FlowReturn => (isRefusal(flow) ? FlowReturn.Ok : flow);
      const flow = stream.pad!.pushEvent(event);
      return typeof flow === "number" ? serious(flow) : flow.then(serious);
    });
  }

  /** Holds back the format code, and what it emits later, until `promise` resolves. */
  queueWait(promise: Promise<void>): void {
    this.#queue(undefined, () => promise);
  }

  /** Sends an event on every stream that has a pad. */
  broadcast(event: DownstreamEvent): void {
    for (const stream of this.streams) if (stream.announced) this.queueEvent(stream, event);
  }

  setSegment(segment: Segment): void {
    this.#segment = segment;
    this.broadcast({ type: "segment", segment });
  }

  addTags(tags: Tags): void {
    const added = Object.entries(tags).filter(([, value]) => value !== undefined);
    if (added.length === 0) return;
    this.tags = { ...this.tags, ...Object.fromEntries(added) };
    this.broadcast({ type: "tag", tags: this.tags });
  }

  /** Gives a pad to each stream that has caps and no pad yet. */
  announce(): void {
    const fresh = this.streams.filter((stream) => !stream.announced && stream.caps);
    if (fresh.length === 0) return;
    for (const stream of fresh) {
      const pad = this.#host.padFor(stream);
      stream.pad = pad;
      stream.announced = true;
      this.#combiner.addPad(pad);
      pad.storeEvent({ type: "stream-start", stream: stream.info });
      pad.storeEvent({ type: "caps", caps: stream.caps! });
      if (this.#segment) pad.storeEvent({ type: "segment", segment: this.#segment });
      if (this.tags) pad.storeEvent({ type: "tag", tags: this.tags });
    }
    this.#queue(undefined, () => this.#host.expose(fresh.map(({ pad }) => pad!)));
    // A stream's first packet may be far off, and downstream needs its caps now.
    for (const stream of fresh) this.queueEvent(stream, { type: "caps", caps: stream.caps! });
  }

  /** Starts the packets, limited to `range` if there is one. */
  begin(range: SeekOptions | undefined, maxHeldBytes: number): void {
    const begin = (start: number): void => {
      const stop = range?.keyUnit ? undefined : range?.stop;
      this.setSegment(new Segment({ start, stop, rate: range?.rate ?? 1, origin: this.#host.origin() }));
    };
    if (!range) return begin(0);
    this.#closeBatches();
    const target = { begin, pass: this.#queue.bind(this), end: this.#end.bind(this) };
    this.#filter = new RangeFilter(range, this.streams, target, maxHeldBytes);
  }

  endStream(stream: DemuxStream): void {
    // Under a seek, the filter may still hold this stream's last packets.
    if (!this.#filter) this.#end(stream);
  }

  /** Ends every stream. */
  finish(): void {
    this.#filter?.finish();
    for (const stream of this.streams) this.#end(stream);
  }

  /** Forgets what is queued, after a flush. */
  reset(): void {
    this.#closeBatches();
    this.#clear();
    this.#filter = this.position = undefined;
    this.#combiner.reset();
    for (const stream of this.streams) {
      stream.ended = false;
      stream.markDiscont();
      // A change that was still queued has been lost with the queue.
      if (stream.caps && stream.pad && stream.pad.caps !== stream.caps)
        stream.pad.storeEvent({ type: "caps", caps: stream.caps });
    }
  }

  reportHeld(report: ReportBytes): void {
    for (const item of this.#items) {
      if (Array.isArray(item)) for (let i = 0; i < item.length; i++) report(item[i]!.data);
      else if (typeof item !== "function") report(item.data);
    }
    this.#filter?.reportHeld(report);
  }

  /** Pushes what is queued, until downstream must wait or fails. What it no longer wants is still taken off the queue. */
  drain(): Flow {
    if (this.#items.length === 0) return FlowReturn.Ok;
    this.#closeBatches();
    while (this.#next < this.#items.length) {
      const item = this.#items[this.#next]!;
      const stream = this.#owners[this.#next++];
      const flow = typeof item === "function" ? toFlow(item()) : this.#push(stream!.pad!, item);
      if (flow !== FlowReturn.Ok) return whenOk(flow, () => this.drain());
      const turn = (this.#next & 31) === 0 && this.#host.pace();
      if (turn) return turn.then(() => this.drain());
    }
    const refusal = this.#refusal;
    this.#untilQuery -= this.#count;
    if (this.#untilQuery <= 0) this.#queryBatching();
    this.#clear();
    return refusal;
  }

  /** After a seek upstream, a parser's first input can hold whole audio frames from before the segment. */
  #isBeforeSeek({ info }: DemuxStream, { pts, duration }: MediaBuffer): boolean {
    const start = this.#segment?.start ?? 0;
    return start > 0 && info.type === "audio" && (pts ?? start) + (duration ?? Infinity) <= start;
  }

  #queryBatching(): void {
    const takesLists = ({ pad }: DemuxStream): boolean => !pad?.peer || pad.peer.query({ type: "batching" }) === true;
    this.#mayBatch = this.streams.every(takesLists);
    this.#untilQuery = 16 * BATCH;
  }

  #push(pad: SrcPad, item: MediaBuffer | MediaBuffer[]): Flow {
    const isList = Array.isArray(item);
    this.position = (isList ? item[item.length - 1]! : item).pts ?? this.position;
    const flow = isList ? pad.pushList(item) : pad.push(item);
    if (typeof flow === "number") return this.#combine(flow);
    return flow.then((settled) => this.#combine(settled));
  }

  #combine(flow: FlowReturn): FlowReturn {
    const combined = this.#combiner.updateFlow(flow);
    if (combined !== FlowReturn.Ok && !isRefusal(combined)) return combined;
    this.#refusal = combined;
    return FlowReturn.Ok;
  }

  #end(stream: DemuxStream): void {
    if (stream.ended || !stream.caps) return;
    this.announce();
    stream.ended = true;
    this.queueEvent(stream, { type: "eos" });
    this.#queue(undefined, () => {
      if (stream.pad!.peer) stream.pad!.lastFlow = FlowReturn.Eos;
    });
  }

  /** Queues something that nothing emitted later may overtake. */
  #queue(stream: DemuxStream | undefined, item: Item): void {
    if (this.#mayBatch) this.#closeBatches();
    this.#append(stream, item);
  }

  #append(stream: DemuxStream | undefined, item: Item): void {
    this.#owners.push(stream);
    this.#items.push(item);
    if (++this.#count >= BATCH) this.#congest();
  }

  #closeBatches(): void {
    this.#listBytes = 0;
    const { streams } = this;
    for (let i = 0; i < streams.length; i++) streams[i]!.batch = undefined;
  }

  #congest(): void {
    if (this.input) this.input.congested = true;
    if (this.#count > MAX_QUEUED) {
      throw new MediaError("limit", `the input declares over ${MAX_QUEUED} packets in one piece`);
    }
  }

  #clear(): void {
    this.#items = [];
    this.#owners = [];
    this.#next = this.#count = 0;
    this.#refusal = FlowReturn.Ok;
    if (this.input) this.input.congested = false;
  }
}
