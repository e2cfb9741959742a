import { type Bytes, fullBox, u16, u32 } from "./box.js";
import type { Sample, Track } from "./track.js";

/** A list of 32-bit fields that grows, kept as the bytes that will be written. */
export class Fields {
  length = 0;
  #view = new DataView(new ArrayBuffer(256));

  get bytes(): Uint8Array {
    return new Uint8Array(this.#view.buffer, 0, 4 * this.length);
  }

  at(index: number): number {
    return this.#view.getUint32(4 * index);
  }

  push(value: number): void {
    if (4 * this.length === this.#view.byteLength) {
      const larger = new Uint8Array(8 * this.length);
      larger.set(this.bytes);
      this.#view = new DataView(larger.buffer);
    }
    this.#view.setUint32(4 * this.length++, value);
  }

  /** Adds a 64-bit field. */
  pushWide(value: number): void {
    this.push(value / 2 ** 32);
    this.push(value);
  }

  /** Adds to a table of counts and values. */
  pushRun(count: number, value: number): void {
    const { length } = this;
    const total = length > 0 && this.at(length - 1) === value >>> 0 ? this.at(length - 2) + count : Infinity;
    if (total < 2 ** 31) return this.#view.setUint32(4 * length - 8, total);
    this.push(count);
    this.push(value);
  }
}

/** Readers take a chunk of PCM as one packet, and some read any chunk whole. */
const CHUNK_BYTES = 262_144;

const table = (type: string, fields: Fields, width: number, version = 0): Bytes =>
  fullBox(type, version, 0, u32(fields.length / width), fields.bytes);

/** Collects the index of one track (ISO/IEC 14496-12, 8.6 and 8.7). */
export class SampleTable {
  count = 0;
  readonly #track: Track;
  readonly #stts = new Fields();
  readonly #ctts = new Fields();
  /** Made at the first sample that is no key frame. */
  #stss: Fields | undefined;
  readonly #stsc = new Fields();
  readonly #sizes = new Fields();
  readonly #chunks = new Fields();
  #leastOffset = 0;
  #chunkStart = 0;
  #chunkEnd = -1;
  #chunkSamples = 0;
  #description = 0;

  constructor(track: Track) {
    this.#track = track;
  }

  /** Notes where a sample lies, counted from the start of the media. */
  place({ data, dts, pts, key, description, duration }: Sample, offset: number): void {
    if (offset !== this.#chunkEnd || description !== this.#description || offset - this.#chunkStart >= CHUNK_BYTES) {
      this.#endChunk();
      this.#chunks.pushWide(offset);
      this.#chunkStart = offset;
      this.#description = description;
    }
    const count = this.#track.frameBytes ? duration : 1;
    this.#chunkEnd = offset + data.length;
    this.#chunkSamples += count;
    this.count += count;
    if (this.#track.frameBytes) return;
    this.#sizes.push(data.length);
    this.#ctts.pushRun(1, pts - dts);
    this.#leastOffset = Math.min(this.#leastOffset, pts - dts);
    if (key) this.#stss?.push(this.count);
    else if (!this.#stss) {
      this.#stss = new Fields();
      for (let sample = 1; sample < this.count; sample++) this.#stss.push(sample);
    }
  }

  /** Notes how long a sample lasts. */
  time({ duration }: Sample): void {
    if (this.#track.frameBytes) this.#stts.pushRun(duration, 1);
    else this.#stts.pushRun(1, duration);
  }

  /** The boxes that follow `stsd`, for media that starts at `base` in the file. */
  build(base: number): Bytes {
    this.#endChunk();
    const ctts = this.#ctts;
    const isWide = base + this.#chunkStart >= 2 ** 32;
    const offsets = new Fields();
    for (let index = 0; index < this.#chunks.length; index += 2) {
      const offset = base + this.#chunks.at(index) * 2 ** 32 + this.#chunks.at(index + 1);
      if (isWide) offsets.pushWide(offset);
      else offsets.push(offset);
    }
    // How many packets a decoder needs before a random access point.
    const roll = this.count > 0 && { aac: -1, opus: -4 }[this.#track.codec];
    return [
      table("stts", this.#stts, 2),
      (ctts.length > 2 || ctts.at(1) !== 0) && table("ctts", ctts, 2, this.#leastOffset < 0 ? 1 : 0),
      this.#stss && table("stss", this.#stss, 1),
      table("stsc", this.#stsc, 3),
      fullBox("stsz", 0, 0, u32(this.count && this.#track.frameBytes, this.count), this.#sizes.bytes),
      isWide ? table("co64", offsets, 2) : table("stco", offsets, 1),
      !!roll && [
        fullBox("sgpd", 1, 0, "roll", u32(2, 1), u16(roll)),
        fullBox("sbgp", 0, 0, "roll", u32(1, this.count, 1)),
      ],
    ];
  }

  #endChunk(): void {
    const stsc = this.#stsc;
    const samples = this.#chunkSamples;
    this.#chunkSamples = 0;
    if (samples === 0) return;
    if (stsc.length > 0 && stsc.at(stsc.length - 2) === samples && stsc.at(stsc.length - 1) === this.#description)
      return;
    stsc.push(this.#chunks.length / 2);
    stsc.push(samples);
    stsc.push(this.#description);
  }
}
