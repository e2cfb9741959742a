import { BoundsError, checkCount } from "./bounds-error.js";
import { asBytes, type ByteSource } from "./byte-source.js";
import { load32BE } from "./loads.js";
import { checkPattern, type ScanMatch, scanUint32 } from "./masked-scan.js";
import { NumberReader } from "./number-reader.js";
import { decodeUnicode, type UnicodeEncoding } from "./unicode.js";

/**
 * Reads numbers, strings and runs of bytes from memory that it does not copy.
 *
 * `get` methods move the cursor and `peek` methods do not. A call that fails throws a {@link BoundsError}
 * and leaves the cursor where it was.
 */
export class ByteReader extends NumberReader {
  constructor(data: ByteSource) {
    super();
    this.open(asBytes(data));
  }

  /** Goes back to position 0, on new data if it is given. */
  reset(data?: ByteSource): void {
    if (data === undefined) this.cursor = 0;
    else this.open(asBytes(data));
  }

  /** The cursor, from 0 to `size`. Assign to it to seek. */
  get pos(): number {
    return this.cursor;
  }
  set pos(pos: number) {
    checkCount("The position", pos, this.end);
    this.cursor = pos;
  }

  /** The number of bytes in all. */
  get size(): number {
    return this.end;
  }

  /** The number of bytes that can be read from the cursor on. */
  get remaining(): number {
    return this.end - this.cursor;
  }

  /** A view of all the bytes, wherever the cursor is. */
  get data(): Uint8Array {
    return this.bytes.subarray(0, this.end);
  }

  /** Moves forward. */
  skip(size: number): void {
    checkCount("The size", size);
    this.advance(size);
  }

  /** Reads bytes as a view, by default all that remain. */
  getData(size: number = this.remaining): Uint8Array {
    const view = this.peekData(size);
    this.cursor += size;
    return view;
  }

  /** Reads bytes as a view without moving. */
  peekData(size: number = this.remaining): Uint8Array {
    checkCount("The size", size);
    const at = this.need(size);
    return this.bytes.subarray(at, at + size);
  }

  /** Reads bytes as a copy. */
  dupData(size?: number): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.getData(size));
  }

  /** Reads bytes as a reader of their own, whose positions start at 0. */
  getSubReader(size?: number): ByteReader {
    return new ByteReader(this.getData(size));
  }

  /** Reads bytes as a reader of their own without moving. */
  peekSubReader(size?: number): ByteReader {
    return new ByteReader(this.peekData(size));
  }

  /** Reads a four-character code, one Latin-1 character for each byte. */
  getFourcc(): string {
    const code = this.peekFourcc();
    this.cursor += 4;
    return code;
  }

  /** Reads a four-character code without moving. */
  peekFourcc(): string {
    const at = this.need(4);
    const bytes = this.bytes;
    return String.fromCharCode(bytes[at]!, bytes[at + 1]!, bytes[at + 2]!, bytes[at + 3]!);
  }

  /** Reads a NUL-terminated UTF-8 string. */
  getStringUtf8(): string {
    return this.getString(1, "utf-8");
  }
  /** Reads a NUL-terminated UTF-8 string without moving. */
  peekStringUtf8(): string {
    return this.peekString(1, "utf-8");
  }
  /** Reads a NUL-terminated UTF-16LE string. */
  getStringUtf16LE(): string {
    return this.getString(2, "utf-16le");
  }
  /** Reads a NUL-terminated UTF-16LE string without moving. */
  peekStringUtf16LE(): string {
    return this.peekString(2, "utf-16le");
  }
  /** Reads a NUL-terminated UTF-16BE string. */
  getStringUtf16BE(): string {
    return this.getString(2, "utf-16be");
  }
  /** Reads a NUL-terminated UTF-16BE string without moving. */
  peekStringUtf16BE(): string {
    return this.peekString(2, "utf-16be");
  }
  /** Reads a NUL-terminated UTF-32LE string. */
  getStringUtf32LE(): string {
    return this.getString(4, "utf-32le");
  }
  /** Reads a NUL-terminated UTF-32LE string without moving. */
  peekStringUtf32LE(): string {
    return this.peekString(4, "utf-32le");
  }
  /** Reads a NUL-terminated UTF-32BE string. */
  getStringUtf32BE(): string {
    return this.getString(4, "utf-32be");
  }
  /** Reads a NUL-terminated UTF-32BE string without moving. */
  peekStringUtf32BE(): string {
    return this.peekString(4, "utf-32be");
  }
  /** Moves past a NUL-terminated UTF-8 string. */
  skipStringUtf8(): void {
    this.cursor = this.terminator(1) + 1;
  }
  /** Moves past a NUL-terminated UTF-16 string. */
  skipStringUtf16(): void {
    this.cursor = this.terminator(2) + 2;
  }
  /** Moves past a NUL-terminated UTF-32 string. */
  skipStringUtf32(): void {
    this.cursor = this.terminator(4) + 4;
  }

  /**
   * Finds the first four bytes that, read big-endian and masked, equal `pattern`. All four must lie within the
   * `size` bytes that start `offset` after the cursor. Returns their offset from the cursor, or -1.
   */
  maskedScanUint32(mask: number, pattern: number, offset = 0, size?: number): number {
    checkPattern(mask, pattern, 0xffffffff);
    checkCount("The offset", offset);
    size ??= this.end - this.need(offset) - offset;
    checkCount("The size", size);
    const from = this.need(offset + size) + offset;
    const found = scanUint32(this.bytes, mask, pattern, from, from + size);
    return found < 0 ? -1 : found - this.cursor;
  }

  /** Scans as `maskedScanUint32` does, and also gives the value found. */
  maskedScanUint32Peek(mask: number, pattern: number, offset?: number, size?: number): ScanMatch | undefined {
    const found = this.maskedScanUint32(mask, pattern, offset, size);
    return found < 0 ? undefined : { offset: found, value: load32BE(this.bytes, this.cursor + found) >>> 0 };
  }

  private terminator(unit: number): number {
    for (let at = this.cursor; at + unit <= this.end; at += unit) {
      let zeros = 0;
      while (zeros < unit && this.bytes[at + zeros] === 0) zeros++;
      if (zeros === unit) return at;
    }
    throw new BoundsError("end-of-data", `The string at position ${this.cursor} has no NUL terminator`);
  }

  private peekString(unit: number, encoding: UnicodeEncoding): string {
    return decodeUnicode(this.bytes.subarray(this.cursor, this.terminator(unit)), encoding);
  }

  private getString(unit: number, encoding: UnicodeEncoding): string {
    const text = decodeUnicode(this.getData(this.terminator(unit) - this.cursor), encoding);
    this.cursor += unit;
    return text;
  }
}
