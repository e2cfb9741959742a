import type { DemuxStream, StreamDeclaration } from "@sdk/base-elements";
import { codecName, keyFrameTest } from "@sdk/codecs";
import { SECOND } from "@sdk/flow";
import { describePayload, firstFrameIn, type Payload } from "./payload.js";
import type { StreamList, Timing } from "./stream-list.js";
import { isPacked, VopOrder } from "./vop-order.js";

/** FFmpeg declares about this length when it writes to a pipe. */
const OPEN_LENGTH = 0x4000_0000;

/** Turns the chunks of one stream into packets. AVI stores no times: they are counted from the chunks. */
export class Track {
  readonly stream: DemuxStream;
  readonly isVideo: boolean;
  /** How much of the stream has gone by: bytes if its units have a fixed size, and else units. */
  count = 0;

  readonly #timing: Timing;
  readonly #payload: Payload;
  readonly #ticksPerUnit: number;
  readonly #isKey: ((chunk: Uint8Array) => boolean) | undefined;
  readonly #order: VopOrder | undefined;
  #started = false;

  constructor(list: StreamList, first: Uint8Array | undefined, add: (declaration: StreamDeclaration) => DemuxStream) {
    const { type, timing, title } = list;
    const payload = describePayload(list.caps, first);
    const { caps } = payload;
    const timescale = caps.getNumber("rate") || timing.rate;
    const seconds = ((timing.start + timing.length) * timing.scale) / timing.rate;
    const isKnown = timing.length > 0 && timing.length !== OPEN_LENGTH && seconds < 2 ** 23;
    const duration = isKnown ? Math.round(seconds * SECOND) : undefined;
    this.stream = add({ type, caps, timescale, duration, title, needsParser: payload.needsParser || undefined });
    this.isVideo = type === "video";
    this.#timing = timing;
    this.#payload = payload;
    this.#ticksPerUnit = (timing.scale * timescale) / timing.rate;
    this.#isKey = keyFrameTest(caps);
    const packed = [first, caps.getBuffer("codec_data")].some((headers) => headers && isPacked(headers));
    this.#order = codecName(caps) === "mpeg4" ? new VopOrder((packet) => this.stream.emit(packet), packed) : undefined;
  }

  /** What a chunk of this size adds to `count`. An empty video chunk is a dropped frame, and takes its time. */
  weigh(size: number): number {
    const { sampleSize, blockAlign } = this.#timing;
    if (sampleSize > 0) return size;
    return blockAlign > 0 ? Math.ceil(size / blockAlign) : 1;
  }

  /** The time at a `count`, in seconds. */
  secondsAt(count: number): number {
    const { start, sampleSize, scale, rate } = this.#timing;
    return ((start + count / (sampleSize || 1)) * scale) / rate;
  }

  /** Whether a chunk is a key frame, if that can be told without an index. */
  isKey(chunk: Uint8Array): boolean | undefined {
    return this.#isKey?.(this.#payload.convert?.(chunk) ?? chunk);
  }

  /** Emits the next chunk. `listedAsKey` is what the index says of it, if there is one. */
  emit(chunk: Uint8Array, listedAsKey?: boolean): void {
    const before = this.count;
    this.count += this.weigh(chunk.length);
    if (chunk.length === 0) return;
    const { convert, parseFrame, needsParser } = this.#payload;
    const data = convert?.(chunk) ?? chunk;
    // The parser gives a chunk's time to the first frame that starts in it.
    const lead = parseFrame && this.#timing.sampleSize > 0 ? Math.max(0, firstFrameIn(chunk, parseFrame)) : 0;
    const dts = this.#ticksAt(before + lead);
    const duration = this.#ticksAt(this.count) - dts;
    const key = this.#isKey?.(data) ?? listedAsKey ?? !this.#started;
    this.#started = true;
    if (this.#order) this.#order.add({ data, pts: dts, duration, key });
    else this.stream.emit({ data, pts: this.isVideo && needsParser ? undefined : dts, dts, duration, key });
  }

  /** Emits what is held back. */
  flush(): void {
    this.#order?.flush();
  }

  /** Goes on from another place. */
  moveTo(count: number): void {
    this.count = count;
    this.#started = false;
    this.#order?.clear();
  }

  #ticksAt(count: number): number {
    return Math.round((this.#timing.start + count / (this.#timing.sampleSize || 1)) * this.#ticksPerUnit);
  }
}
