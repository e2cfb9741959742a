import type { Caps } from "@sdk/caps";
import {
  BufferFlags,
  type BufferMeta,
  FlowReturn,
  MediaBuffer,
  rescale,
  SECOND,
  type SrcPad,
  type StreamInfo,
} from "@sdk/flow";
import type { DemuxOutput } from "./demux-output.js";

/** A stream as a demuxer declares it. Without a `timescale`, packet times are in nanoseconds. */
export interface StreamDeclaration extends StreamInfo {
  readonly caps: Caps;
}

/**
 * A packet as a demuxer finds it. Times are ticks of the stream's `timescale`, and zero is the start of the
 * presentation, so priming and other packets that are decoded but not played have a negative `pts`.
 */
export interface DemuxPacket {
  readonly data: Uint8Array;
  readonly pts?: number | undefined;
  /** Leave it out if the container has none: muxers work it out. */
  readonly dts?: number | undefined;
  readonly duration?: number | undefined;
  /** Whether decoding can start here. The default is true. */
  readonly key?: boolean | undefined;
  readonly meta?: BufferMeta | undefined;
}

/** One output of a demuxer or parser. Its calls only queue: the base class does the pushing and the waiting. */
export class DemuxStream {
  /** @internal */
  pad: SrcPad | undefined = undefined;
  /** @internal */
  announced = false;
  /** @internal */
  ended = false;
  /** @internal The list that its packets are joining, which is queued already. */
  batch: MediaBuffer[] | undefined = undefined;
  /** @internal */
  nextFlags: number = BufferFlags.Discont;

  readonly #output: DemuxOutput;
  #caps: Caps | undefined;
  #info: StreamInfo;
  #timescale = SECOND;

  /** @internal */
  constructor(output: DemuxOutput, type: StreamInfo["type"]) {
    this.#output = output;
    this.#info = { type };
  }

  get caps(): Caps | undefined {
    return this.#caps;
  }

  get info(): StreamInfo {
    return this.#info;
  }

  /** Whether anything downstream still takes its packets. If not, they need not be read. */
  get isWanted(): boolean {
    const flow = this.pad?.lastFlow;
    return !this.ended && flow !== FlowReturn.NotLinked && flow !== FlowReturn.Eos;
  }

  /** Changes the caps or other facts, from the next packet on. */
  update({ caps, ...info }: Partial<StreamDeclaration>): void {
    const { timescale } = info;
    if (timescale !== undefined && !(timescale > 0 && Number.isFinite(timescale))) {
      throw new RangeError(`a stream declares a time scale of ${timescale}`);
    }
    if (Object.entries(info).some(([key, value]) => this.#info[key as keyof StreamInfo] !== value)) {
      this.#info = { ...this.#info, ...info };
      this.#timescale = this.#info.timescale ?? SECOND;
      if (this.announced) this.#output.queueEvent(this, { type: "stream-start", stream: this.#info });
    }
    if (caps && !this.#caps?.equals(caps)) {
      this.#caps = caps;
      if (this.announced) this.#output.queueEvent(this, { type: "caps", caps });
    }
  }

  /** @internal */
  omit(what: string): void {
    const { omitted = [] } = this.#info;
    if (!omitted.includes(what)) this.update({ omitted: [...omitted, what] });
  }

  /** Ticks of the stream's time scale as nanoseconds. */
  toTime(ticks: number): number {
    return rescale(ticks, SECOND, this.#timescale);
  }

  /** Nanoseconds as ticks of the stream's time scale. */
  toTicks(time: number): number {
    return rescale(time, this.#timescale, SECOND);
  }

  /** Queues a packet. */
  emit({ data, pts, dts, duration, key, meta }: DemuxPacket): void {
    const timescale = this.#timescale;
    const buffer = new MediaBuffer(data);
    if (pts !== undefined) buffer.pts = rescale(pts, SECOND, timescale);
    if (dts !== undefined) buffer.dts = dts === pts ? buffer.pts : rescale(dts, SECOND, timescale);
    if (duration !== undefined) buffer.duration = rescale(duration, SECOND, timescale);
    buffer.flags = (key === false ? BufferFlags.Delta : 0) | this.nextFlags;
    buffer.meta = meta;
    this.nextFlags = 0;
    this.#output.offer(this, buffer);
  }

  /** Queues a buffer whose times are nanoseconds already. The first, and one after `markDiscont`, is marked as such. */
  emitBuffer(buffer: MediaBuffer): void {
    const missing = this.nextFlags & ~buffer.flags;
    this.nextFlags = 0;
    this.#output.offer(
      this,
      missing ? buffer.with({ flags: buffer.flags | missing, writable: buffer.writable }) : buffer,
    );
  }

  /** Marks the next packet as not following on from the last. */
  markDiscont(): void {
    this.nextFlags = BufferFlags.Discont;
  }

  /** Ends this stream before the others, so that a muxer need not wait for it. */
  end(): void {
    this.#output.endStream(this);
  }
}
