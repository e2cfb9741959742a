import { type Box, EMPTY, entryCount, find, i32, u16, u32, u64 } from "./box.js";

/** How tiny audio samples are joined into packets: `samples` of them take `bytes`. */
export interface Packing {
  readonly samples: number;
  readonly bytes: number;
}

/** Walks a track's samples, and describes the one that it is on. Times are ticks of the media, before any edit. */
export abstract class SampleCursor {
  offset = 0;
  size = 0;
  dts = 0;
  duration = 0;
  compositionOffset = 0;
  key = true;
  /** Which sample description applies, from 1. */
  description = 1;
  /** The samples that are declared and not reached yet. */
  remaining = 0;

  /** Moves to the next sample, if there is one. */
  abstract next(): boolean;
}

/** The audio samples that are joined into one packet, at most. */
export const PACKED_SAMPLES = 2048;

/** A sample's duration is unsigned, but some writers step back in time with a small negative one. */
export const toDuration = (field: number): number => (field < -(2 ** 24) ? field >>> 0 : field);

/** The samples that a sample table declares. */
export const sampleCount = (stbl: readonly Box[]): number => u32(find(stbl, "stsz") ?? find(stbl, "stz2") ?? EMPTY, 8);

/** The lowest composition offset in a sample table, if that is below 0. */
export function leastCompositionOffset(stbl: readonly Box[]): number {
  const ctts = find(stbl, "ctts") ?? EMPTY;
  let least = 0;
  for (let i = entryCount(ctts, 8); i > 0; i--) {
    const offset = i32(ctts, 4 + 8 * i);
    // The very lowest values mark samples that are never shown.
    if (offset < least && offset > -(2 ** 28)) least = offset;
  }
  return least;
}

/** Reads the run-length tables of an `stbl` in place (ISO/IEC 14496-12, 8.6 and 8.7). */
export class TableCursor extends SampleCursor {
  readonly #stts: Uint8Array;
  readonly #ctts: Uint8Array;
  readonly #stss: Uint8Array;
  readonly #stsc: Uint8Array;
  readonly #sizes: Uint8Array;
  readonly #chunks: Uint8Array;
  readonly #sizeBits: number;
  readonly #fixedSize: number;
  readonly #chunkBytes: number;
  readonly #packing: Packing | undefined;
  #sample = 0;
  #chunk = 0;
  #sttsAt = 8;
  #cttsAt = 8;
  #stssAt = 8;
  #stscAt = 8;
  #sttsLeft = 0;
  #cttsLeft = 0;
  #chunkLeft = 0;
  #perChunk = 0;
  #delta = 0;

  constructor(stbl: readonly Box[], packing?: Packing) {
    super();
    const table = (type: string, size: number): Uint8Array => {
      const box = find(stbl, type) ?? EMPTY;
      return box.subarray(0, 8 + size * entryCount(box, size));
    };
    const stsz = find(stbl, "stsz");
    const wide = find(stbl, "co64");
    this.#stts = table("stts", 8);
    this.#ctts = table("ctts", 8);
    this.#stss = table("stss", 4);
    this.#stsc = table("stsc", 12);
    this.#chunkBytes = wide ? 8 : 4;
    this.#chunks = table(wide ? "co64" : "stco", this.#chunkBytes);
    this.#sizes = stsz ?? find(stbl, "stz2") ?? EMPTY;
    this.#sizeBits = stsz ? 32 : (this.#sizes[7] ?? 0);
    this.#fixedSize = stsz ? u32(stsz, 4) : 0;
    // QuickTime gives uncompressed audio a sample size of 1, whatever its frames take.
    const isTiny = packing && this.#fixedSize > 0 && this.#fixedSize <= (packing.samples > 1 ? 1 : packing.bytes);
    this.#packing = isTiny ? packing : undefined;
    this.remaining = sampleCount(stbl);
  }

  next(): boolean {
    if (this.remaining <= 0) return false;
    this.offset += this.size;
    this.dts += this.duration;
    while (this.#chunkLeft <= 0) if (!this.#nextChunk()) return false;
    for (; this.#sttsLeft <= 0 && this.#sttsAt < this.#stts.length; this.#sttsAt += 8) {
      this.#sttsLeft = u32(this.#stts, this.#sttsAt);
      this.#delta = toDuration(i32(this.#stts, this.#sttsAt + 4));
    }
    for (; this.#cttsLeft <= 0 && this.#cttsAt < this.#ctts.length; this.#cttsAt += 8) {
      this.#cttsLeft = u32(this.#ctts, this.#cttsAt);
      this.compositionOffset = i32(this.#ctts, this.#cttsAt + 4);
    }

    const packing = this.#packing;
    let count = 1;
    if (packing) {
      // Large blocks, such as those of Microsoft's ADPCM, are packets already.
      const most = packing.samples > 64 ? packing.samples : PACKED_SAMPLES - (PACKED_SAMPLES % packing.samples);
      count = Math.min(most, this.#chunkLeft, this.remaining, this.#sttsLeft > 0 ? this.#sttsLeft : most);
      this.size = Math.ceil(count / packing.samples) * packing.bytes;
    } else if (this.#fixedSize) this.size = this.#fixedSize;
    else if (!this.#readSize()) return false;

    // An empty sync table is taken as a missing one: writers leave it so when every sample is a key frame.
    const stss = this.#stss;
    while (this.#stssAt < stss.length && u32(stss, this.#stssAt) <= this.#sample) this.#stssAt += 4;
    this.key = stss.length <= 8 || u32(stss, this.#stssAt) === this.#sample + 1;
    this.duration = this.#delta * count;
    this.#sample += count;
    this.#chunkLeft -= count;
    this.#sttsLeft -= count;
    this.#cttsLeft -= count;
    this.remaining -= count;
    return true;
  }

  #nextChunk(): boolean {
    const at = 8 + this.#chunk * this.#chunkBytes;
    if (at >= this.#chunks.length) return false;
    this.offset = (this.#chunkBytes === 8 ? u64 : u32)(this.#chunks, at);
    this.#chunk++;
    for (
      const stsc = this.#stsc;
      this.#stscAt < stsc.length && u32(stsc, this.#stscAt) <= this.#chunk;
      this.#stscAt += 12
    ) {
      this.#perChunk = u32(stsc, this.#stscAt + 4);
      this.description = u32(stsc, this.#stscAt + 8);
    }
    this.#chunkLeft = this.#perChunk;
    return true;
  }

  #readSize(): boolean {
    const sizes = this.#sizes;
    const bits = this.#sizeBits;
    const at = 12 + Math.floor((this.#sample * bits) / 8);
    if (bits === 32) this.size = u32(sizes, at);
    else if (bits === 16) this.size = u16(sizes, at);
    else this.size = bits === 8 ? sizes[at]! : (sizes[at]! >> (this.#sample & 1 ? 0 : 4)) & 15;
    return bits > 0 && at + bits / 8 <= sizes.length;
  }
}
