import { checkCount, endOfData } from "./bounds-error.js";
import { asBytes, type ByteSource, concatBytes } from "./byte-source.js";
import { load32BE } from "./loads.js";
import { checkPattern, type ScanMatch, scanUint32 } from "./masked-scan.js";
import { findStartCode, findSyncWord } from "./scan.js";

type Scan = (data: Uint8Array, from: number, to: number) => number;

/**
 * A queue of chunks read as one run of bytes. Offsets count from the first byte that is still queued.
 *
 * Results are views of the pushed chunks, and are copies only where they cross from one chunk to the next.
 * So a chunk must not change once pushed.
 */
export class Adapter {
  private chunks: (Uint8Array | undefined)[] = [];
  /** Where each chunk starts, counted as `pos` is. */
  private starts: number[] = [];
  private head = 0;
  private start = 0;
  private end = 0;

  /** The number of bytes queued. */
  get available(): number {
    return this.end - this.start;
  }

  /** The number of bytes that `peek` and `take` can give without copying. */
  get availableFast(): number {
    return (this.starts[this.head + 1] ?? this.end) - this.start;
  }

  /** The number of bytes taken or flushed since the adapter was made or cleared. */
  get pos(): number {
    return this.start;
  }

  /** Queues a chunk without copying it. */
  push(chunk: ByteSource): void {
    const bytes = asBytes(chunk);
    if (bytes.length === 0) return;
    this.chunks.push(bytes);
    this.starts.push(this.end);
    this.end += bytes.length;
  }

  /** Gives `size` bytes from `offset` on, and keeps them queued. */
  peek(size: number, offset = 0): Uint8Array {
    const from = this.need(size, offset);
    if (size === 0) return new Uint8Array(0);
    const index = this.locate(from);
    const chunk = this.chunks[index]!;
    const at = from - this.starts[index]!;
    return at + size <= chunk.length ? chunk.subarray(at, at + size) : concatBytes(this.views(from, from + size));
  }

  /** Gives the byte at `offset`. */
  peekUint8(offset = 0): number {
    const from = this.need(1, offset);
    const index = this.locate(from);
    return this.chunks[index]![from - this.starts[index]!]!;
  }

  /** Removes and returns bytes, by default all of them. */
  take(size: number = this.available): Uint8Array {
    const bytes = this.peek(size);
    this.flush(size);
    return bytes;
  }

  /** Removes bytes and returns them as views, one for each chunk that they lie in. It never copies. */
  takeChunks(size: number = this.available): Uint8Array[] {
    const from = this.need(size, 0);
    const views = this.views(from, from + size);
    this.flush(size);
    return views;
  }

  /** Drops `size` bytes. */
  flush(size: number): void {
    this.start = this.need(size, 0) + size;
    const { chunks, starts } = this;
    while (this.head < chunks.length && starts[this.head]! + chunks[this.head]!.length <= this.start) {
      chunks[this.head++] = undefined;
    }
    if (this.head > 32 && this.head * 2 > chunks.length) {
      chunks.splice(0, this.head);
      starts.splice(0, this.head);
      this.head = 0;
    }
  }

  /** Drops everything and sets `pos` to 0. */
  clear(): void {
    this.chunks = [];
    this.starts = [];
    this.head = this.start = this.end = 0;
  }

  /** Finds the offset of the first `00 00 01` that lies between the offsets `from` and `to`, or -1. */
  findStartCode(from = 0, to: number = this.available): number {
    return this.scanBetween(from, to, 3, findStartCode);
  }

  /** Finds the offset of the first two bytes between `from` and `to` that, masked, equal `pattern`, or -1. */
  findSyncWord(mask: number, pattern: number, from = 0, to: number = this.available): number {
    checkPattern(mask, pattern, 0xffff);
    return this.scanBetween(from, to, 2, (data, first, last) => findSyncWord(data, mask, pattern, first, last));
  }

  /** Finds the offset of the first four bytes, of `size` from `offset` on, that, masked, equal `pattern`, or -1. */
  maskedScanUint32(mask: number, pattern: number, offset = 0, size?: number): number {
    checkPattern(mask, pattern, 0xffffffff);
    size ??= this.end - this.need(0, offset);
    this.need(size, offset);
    return this.scanBetween(offset, offset + size, 4, (data, from, to) => scanUint32(data, mask, pattern, from, to));
  }

  /** Scans as `maskedScanUint32` does, and also gives the value found. */
  maskedScanUint32Peek(mask: number, pattern: number, offset?: number, size?: number): ScanMatch | undefined {
    const found = this.maskedScanUint32(mask, pattern, offset, size);
    return found < 0 ? undefined : { offset: found, value: load32BE(this.peek(4, found), 0) >>> 0 };
  }

  private need(size: number, offset: number): number {
    checkCount("The size", size);
    checkCount("The offset", offset);
    if (offset + size > this.available) throw endOfData(size, offset, this.available);
    return this.start + offset;
  }

  /** The index of the chunk that holds a position. */
  private locate(pos: number): number {
    let low = this.head;
    let high = this.starts.length - 1;
    while (low < high && this.starts[low + 1]! <= pos) {
      const middle = (low + high + 1) >>> 1;
      if (this.starts[middle]! <= pos) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  private views(from: number, to: number): Uint8Array[] {
    const views: Uint8Array[] = [];
    for (let index = this.locate(from), at = from; at < to; index++) {
      const view = this.chunks[index]!.subarray(at - this.starts[index]!, to - this.starts[index]!);
      views.push(view);
      at += view.length;
    }
    return views;
  }

  /** Scans each chunk in place, then the few bytes around its end where a match of `width` could straddle. */
  private scanBetween(from: number, to: number, width: number, scan: Scan): number {
    checkCount("The start of the scan", from);
    checkCount("The end of the scan", to, this.available);
    for (let index = this.locate(this.start + from), at = from; at + width <= to; index++) {
      const chunk = this.chunks[index]!;
      const base = this.starts[index]! - this.start;
      const stop = Math.min(base + chunk.length, to);
      const inside = scan(chunk, at - base, stop - base);
      if (inside >= 0) return base + inside;
      if (stop === to) break;
      const seamStart = Math.max(at, stop - width + 1);
      const seam = new Uint8Array(Math.min(to, stop + width - 1) - seamStart);
      for (let offset = 0; offset < seam.length; offset++) seam[offset] = this.peekUint8(seamStart + offset);
      const across = scan(seam, 0, seam.length);
      if (across >= 0) return seamStart + across;
      at = stop;
    }
    return -1;
  }
}
