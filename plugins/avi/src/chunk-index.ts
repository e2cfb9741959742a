import type { ByteInput, Reading } from "@sdk/base-elements";
import { type Limits, MediaError } from "@sdk/flow";
import { CHUNK_HEADER_BYTES, fourccAt, isUntimedAt, readerAt, streamNumberAt, uint32At } from "./riff.js";

const NOT_KEY = 0x8000_0000;
const AVIIF_KEYFRAME = 0x10;
const INDEX_OF_CHUNKS = 1;
const OPEN_DML_HEADER_BYTES = 24;
const ENTRIES_PER_READ = 4096;

/** Where the chunks of one stream are, in 12 bytes each. */
export class ChunkIndex {
  length = 0;
  #offsets = new Float64Array(0);
  /** As in OpenDML, the top bit marks a chunk that is not a key frame. */
  #sizes = new Uint32Array(0);

  /** The offset of a chunk's header. */
  offset(entry: number): number {
    return this.#offsets[entry]!;
  }

  size(entry: number): number {
    return this.#sizes[entry]! & ~NOT_KEY;
  }

  isKey(entry: number): boolean {
    return this.#sizes[entry]! < NOT_KEY;
  }

  add(offset: number, sizeAndFlag: number): void {
    if (this.length === this.#sizes.length) {
      const [offsets, sizes] = [this.#offsets, this.#sizes];
      this.#offsets = new Float64Array(2 * this.length + 64);
      this.#sizes = new Uint32Array(this.#offsets.length);
      this.#offsets.set(offsets);
      this.#sizes.set(sizes);
    }
    this.#offsets[this.length] = offset;
    this.#sizes[this.length++] = sizeAndFlag;
  }
}

/** Where a file says that its indexes are. */
export interface IndexSources {
  /** The offset of the "movi" that opens the first list of chunks. */
  readonly movi: number;
  readonly idx1: { readonly start: number; readonly size: number } | undefined;
  /** The indx chunk of each stream. */
  readonly superIndexes: readonly (Uint8Array | undefined)[];
}

/** Loads the indexes of a seekable input. */
export class IndexReader {
  readonly #input: ByteInput;
  readonly #sources: IndexSources;
  readonly #maxEntries: number;
  #entries = 0;

  constructor(input: ByteInput, sources: IndexSources, limits: Limits) {
    this.#input = input;
    this.#sources = sources;
    this.#maxEntries = limits.maxIndexEntries;
  }

  /** An index for each stream: OpenDML's, else idx1. Undefined if neither is there and fits the file. */
  *read(): Reading<ChunkIndex[] | undefined> {
    for (const openDml of [true, false]) {
      const indexes = this.#sources.superIndexes.map(() => new ChunkIndex());
      this.#entries = 0;
      const loaded = yield* openDml ? this.#readOpenDml(indexes) : this.#readIdx1(indexes);
      if (loaded && (yield* this.#fit(indexes))) return indexes;
    }
    return undefined;
  }

  *#readOpenDml(indexes: readonly ChunkIndex[]): Reading<boolean> {
    for (const [stream, indx] of this.#sources.superIndexes.entries()) {
      if (!indx || indx.length < OPEN_DML_HEADER_BYTES) return false;
      const index = indexes[stream]!;
      if (indx[3] === INDEX_OF_CHUNKS) {
        if (!this.#addStandardIndex(index, indx)) return false;
        continue;
      }
      const reader = readerAt(indx, OPEN_DML_HEADER_BYTES);
      for (let count = uint32At(indx, 4), end = 0; count > 0 && reader.remaining >= 16; count--) {
        const offset = Number(reader.getUint64LE());
        reader.skip(8);
        // Parts follow each other, so none is read twice.
        if (offset < end || offset > (this.#input.size ?? 0)) return false;
        this.#input.position = offset;
        const head = yield* this.#input.peek(CHUNK_HEADER_BYTES);
        end = offset + CHUNK_HEADER_BYTES + uint32At(head, 4);
        if (!fourccAt(head, 0).includes("ix") || end > (this.#input.size ?? 0)) return false;
        this.#input.skip(CHUNK_HEADER_BYTES);
        if (!this.#addStandardIndex(index, yield* this.#input.peek(uint32At(head, 4)))) return false;
      }
    }
    return true;
  }

  #addStandardIndex(index: ChunkIndex, data: Uint8Array): boolean {
    // An index of fields has a third number in each entry.
    const stride = 4 * data[0]!;
    const count = uint32At(data, 4);
    if (!(stride >= 8 && OPEN_DML_HEADER_BYTES + count * stride <= data.length)) return false;
    this.#count(count);
    const base = Number(readerAt(data, 12).getUint64LE()) - CHUNK_HEADER_BYTES;
    for (let at = OPEN_DML_HEADER_BYTES, left = count; left > 0; left--, at += stride) {
      index.add(base + uint32At(data, at), uint32At(data, at + 4));
    }
    return base < 2 ** 52;
  }

  *#readIdx1(indexes: readonly ChunkIndex[]): Reading<boolean> {
    const { idx1, movi } = this.#sources;
    const input = this.#input;
    if (!idx1 || idx1.start + idx1.size > (input.size ?? 0)) return false;
    this.#count(idx1.size / 16);
    let base: number | undefined;
    for (let done = 0; done < idx1.size; done += 16 * ENTRIES_PER_READ) {
      input.position = idx1.start + done;
      const data = yield* input.peek(Math.min(idx1.size - done, 16 * ENTRIES_PER_READ));
      for (let at = 0; at + 16 <= data.length; at += 16) {
        const [stream, offset, size] = [streamNumberAt(data, at), uint32At(data, at + 8), uint32At(data, at + 12)];
        const index = indexes[stream];
        if (!index || isUntimedAt(data, at) || size >= NOT_KEY) continue;
        // Offsets count from "movi", or with some writers from the start of the file.
        if (size > 0) base ??= (yield* this.#isChunk(movi + offset, stream, size)) ? movi : 0;
        index.add((base ?? movi) + offset, uint32At(data, at + 4) & AVIIF_KEYFRAME ? size : size + NOT_KEY);
      }
    }
    return true;
  }

  /** Whether the first and last chunk of each stream are where the index says, and the file can hold them all. */
  *#fit(indexes: readonly ChunkIndex[]): Reading<boolean> {
    const fileSize = this.#input.size ?? 0;
    let checked = false;
    let total = 0;
    for (const [stream, index] of indexes.entries()) {
      for (let entry = 0; entry < index.length; entry++) {
        if (index.offset(entry) + index.size(entry) <= fileSize) total += index.size(entry);
      }
      // An index can name one chunk any number of times.
      if (total > 4 * fileSize) return false;
      let [first, last] = [0, index.length - 1];
      while (first <= last && index.size(first) === 0) first++;
      while (first <= last && index.size(last) === 0) last--;
      for (const entry of first <= last ? [first, last] : []) {
        if (!(yield* this.#isChunk(index.offset(entry), stream, index.size(entry)))) return false;
        checked = true;
      }
    }
    return checked;
  }

  *#isChunk(offset: number, stream: number, size: number): Reading<boolean> {
    this.#input.position = Math.max(0, offset);
    const head = yield* this.#input.peek(CHUNK_HEADER_BYTES);
    return head.length === CHUNK_HEADER_BYTES && streamNumberAt(head, 0) === stream && uint32At(head, 4) === size;
  }

  #count(entries: number): void {
    this.#entries += entries;
    if (this.#entries <= this.#maxEntries) return;
    throw new MediaError("limit", `the index has more than ${this.#maxEntries} entries (maxIndexEntries)`);
  }
}
