import type { DemuxStream, StreamDeclaration } from "@sdk/base-elements";
import { attempt, codecName, keyFrameTest, opusPacketSamples } from "@sdk/codecs";
import { BufferFlags, MediaBuffer, rescale, SECOND } from "@sdk/flow";
import { DISCONTINUITY, RANDOM_ACCESS, TICKS_PER_SECOND } from "../transport.js";
import { parseOpusUnits } from "./opus-units.js";
import type { Pes } from "./pes.js";
import { type ProgramClock, type StreamTime, unwrap } from "./program-clock.js";
import type { StreamEntry } from "./program-tables.js";
import { opusStreamCaps } from "./stream-types.js";

const OPUS_RATE = 48_000;

/** One elementary stream: what its PES packets mean, and how they become buffers. */
export class Track {
  readonly entry: StreamEntry;
  readonly clock: ProgramClock;
  readonly codec: string | undefined;
  declaration: StreamDeclaration;
  /** Undefined until the stream is known to have data. */
  stream: DemuxStream | undefined;

  readonly #test: ((packet: Uint8Array) => boolean) | undefined;
  #time: StreamTime = { epoch: undefined, last: 0, step: 0, weight: 1 };
  #discont = true;
  #nextOpusPts = 0;

  constructor(entry: StreamEntry, declaration: StreamDeclaration, clock: ProgramClock) {
    this.entry = entry;
    this.declaration = declaration;
    this.clock = clock;
    this.codec = codecName(declaration.caps);
    this.#test = keyFrameTest(declaration.caps);
  }

  /** Whether it may go a long time without a packet. */
  get isSparse(): boolean {
    return this.declaration.type !== "video" && this.declaration.type !== "audio";
  }

  /** Whether it comes in sections rather than PES packets. */
  get isSections(): boolean {
    return this.codec === "scte_35";
  }

  /** Completes the declaration from the first packet, and gives the ticks of priming that the stream starts with. */
  inspectFirst({ data }: Pes): number {
    const preSkip = (this.codec === "opus" && parseOpusUnits(data)[0]?.startTrim) || 0;
    if (preSkip > 0) this.declaration = { ...this.declaration, caps: opusStreamCaps(this.entry.descriptors, preSkip)! };
    return rescale(preSkip, TICKS_PER_SECOND, OPUS_RATE);
  }

  /** Whether decoding can start at a packet. Only the container marks some of H.264's entry points. */
  isKey({ data, adaptation }: Pes): boolean {
    const test = this.#test;
    if (adaptation & RANDOM_ACCESS && (!test || this.codec === "h264")) return true;
    return (test && attempt(() => test(data))) ?? false;
  }

  /** Forgets where it was, after a seek. */
  restart(): void {
    this.#time = { epoch: undefined, last: 0, step: 0, weight: 1 };
    this.#discont = true;
  }

  emit(stream: DemuxStream, pes: Pes): void {
    const { data, pts, dts } = pes;
    const isSubtitle = this.codec === "dvb_subtitle" && data[0] === 0x20;
    const buffer = new MediaBuffer(isSubtitle ? data.subarray(2, data.at(-1) === 0xff ? -1 : undefined) : data);
    if (pts !== undefined && dts !== undefined) {
      const announced = (pes.adaptation & DISCONTINUITY) !== 0;
      const weight = this.declaration.type === "audio" ? data.length : 1;
      const time = this.isSparse ? this.clock.locate(dts) : this.clock.advance(this.#time, dts, weight, announced);
      buffer.dts = stream.toTime(time);
      buffer.pts = pts === dts ? buffer.dts : stream.toTime(time + unwrap(pts - dts, 0));
    }
    if (this.codec === "opus") return this.#emitOpus(stream, buffer);
    if (!this.isKey(pes)) buffer.flags |= BufferFlags.Delta;
    if (pes.damaged) buffer.flags |= BufferFlags.Corrupted;
    if (this.#discont) buffer.flags |= BufferFlags.Discont;
    this.#discont = false;
    buffer.writable = true;
    stream.emitBuffer(buffer);
  }

  #emitOpus(stream: DemuxStream, group: MediaBuffer): void {
    let pts = group.pts ?? this.#nextOpusPts;
    for (const { data, endTrim } of parseOpusUnits(group.data)) {
      const duration = rescale(opusPacketSamples(data), SECOND, OPUS_RATE);
      const meta = endTrim > 0 ? { trimEnd: rescale(endTrim, SECOND, OPUS_RATE) } : undefined;
      stream.emitBuffer(new MediaBuffer(data, { pts, dts: pts, duration, meta }));
      pts += duration;
    }
    this.#nextOpusPts = pts;
  }
}
