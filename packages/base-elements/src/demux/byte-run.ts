import type { ReportBytes } from "@sdk/flow";

/** A block that has been asked for. */
export interface BlockRequest {
  readonly block: Uint8Array | Promise<Uint8Array>;
  readonly length: number;
  /** The recycled memory that it is read into. */
  readonly into: Uint8Array | undefined;
}

/** Chunks that follow each other in the input, addressed by their offset in it. */
export class ByteRun {
  start: number;
  end: number;
  /** How much to ask for next. It grows while reading stays sequential. */
  blockSize: number;
  /** The block after the last chunk, if it is being read already. */
  ahead: BlockRequest | undefined;
  /** Not for pushed chunks: a parser may change those in place, and their bounds carry its timestamps. */
  readonly joinsViews: boolean;
  #chunks: Uint8Array[] = [];
  #offsets: number[] = [];

  constructor(start: number, blockSize: number, joinsViews: boolean) {
    this.joinsViews = joinsViews;
    this.start = this.end = start;
    this.blockSize = blockSize;
  }

  append(chunk: Uint8Array): void {
    if (chunk.length === 0) return;
    const last = this.#chunks.at(-1);
    // Pieces of one array, as of a file in memory, become one view, so that no read across them is a copy.
    if (last?.buffer === chunk.buffer && last.byteOffset + last.length === chunk.byteOffset && this.joinsViews) {
      this.#chunks[this.#chunks.length - 1] = new Uint8Array(chunk.buffer, last.byteOffset, last.length + chunk.length);
    } else {
      this.#chunks.push(chunk);
      this.#offsets.push(this.end);
    }
    this.end += chunk.length;
  }

  /**
   * Appends a chunk that has free memory before it, and copies the bytes from `offset` on into that, if they fit.
   * A packet that starts there and ends in the new chunk is then one view.
   */
  appendOverlapping(chunk: Uint8Array, offset: number): void {
    const overlap = this.end - offset;
    const last = this.#chunks.at(-1);
    if (!last || overlap <= 0 || overlap > Math.min(last.length, chunk.byteOffset)) return this.append(chunk);
    const extended = new Uint8Array(chunk.buffer, chunk.byteOffset - overlap, overlap + chunk.length);
    extended.set(last.subarray(-overlap));
    this.#chunks.push(extended);
    this.#offsets.push(offset);
    this.end += chunk.length;
  }

  /** Lets go of the chunks that end at or before `offset`. */
  trim(offset: number): void {
    const count = offset >= this.end ? this.#chunks.length : offset > this.start ? this.#indexOf(offset) : 0;
    if (count === 0) return;
    this.#chunks.splice(0, count);
    this.#offsets.splice(0, count);
    this.start = this.#offsets[0] ?? this.end;
  }

  reportHeld(report: ReportBytes): void {
    for (const chunk of this.#chunks) report(chunk);
    if (this.ahead?.into) report(this.ahead.into);
  }

  /** The chunk that holds `offset`, and where that chunk begins. */
  chunkAt(offset: number): [chunk: Uint8Array, start: number] {
    const index = this.#indexOf(offset);
    return [this.#chunks[index]!, this.#offsets[index]!];
  }

  /** A copy of a range that spans chunks. */
  join(offset: number, length: number): Uint8Array {
    const joined = new Uint8Array(length);
    for (let index = this.#indexOf(offset), filled = 0; filled < length; index++) {
      const from = offset + filled - this.#offsets[index]!;
      const piece = this.#chunks[index]!.subarray(from, from + length - filled);
      joined.set(piece, filled);
      filled += piece.length;
    }
    return joined;
  }

  #indexOf(offset: number): number {
    let low = 0;
    for (let high = this.#offsets.length - 1; low < high; ) {
      const middle = (low + high + 1) >>> 1;
      if (this.#offsets[middle]! <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
