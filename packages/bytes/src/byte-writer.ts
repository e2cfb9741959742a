import { BoundsError, checkCount } from "./bounds-error.js";
import { asBytes, type ByteSource } from "./byte-source.js";
import { NumberWriter } from "./number-writer.js";
import { scratch } from "./scratch.js";
import { unsigned } from "./values.js";

/** How a writer treats its memory. */
export interface WriterOptions {
  /** Never grow past the first capacity. The caller's own memory is always fixed. */
  fixed?: boolean;
  /** Count all the memory as written already, so that it can be read, sought in and patched. */
  initialized?: boolean;
}

/** V8 keeps arrays up to this size on its heap, where they are cheap to make and to copy but costly to view. */
const SMALL = 64;
const EMPTY = /* @__PURE__ */ new Uint8Array(0);
let encoder: TextEncoder | undefined;

/**
 * Writes numbers, strings and runs of bytes. It is also a reader of what has been written: set `pos` to read
 * back or to patch. `size` is the furthest that it has written.
 *
 * `put` methods return the writer. A call that fails throws a {@link BoundsError} and writes nothing.
 */
export class ByteWriter extends NumberWriter {
  /** The capacity that it may not pass. */
  declare private limit: number;

  /** Takes a first capacity in bytes, or memory to write into. */
  constructor(storage: number | ByteSource = 0, options?: WriterOptions) {
    super(typeof storage === "number" ? allocate(storage) : storage);
    this.limit = typeof storage !== "number" || options?.fixed ? this.end : Infinity;
    if (!options?.initialized) this.end = 0;
    this.dropView();
  }

  /** The number of bytes that can be written from the cursor on: Infinity when the writer grows. */
  get freeSpace(): number {
    return this.limit - this.cursor;
  }

  /** Makes room for `size` bytes at the cursor, or throws. */
  ensureFreeSpace(size: number): this {
    checkCount("The size", size);
    if (this.cursor + size > this.bytes.length) this.grow(size);
    return this;
  }

  /** Writes a run of bytes. */
  putData(data: ByteSource): this {
    const source = asBytes(data);
    const at = this.claim(source.length);
    this.bytes.set(source, at);
    return this;
  }

  /** Writes one byte `size` times. */
  fill(value: number, size: number): this {
    unsigned(value, 8);
    checkCount("The size", size);
    const at = this.claim(size);
    this.bytes.fill(value, at, at + size);
    return this;
  }

  /** Writes a code of four Latin-1 characters. */
  putFourcc(code: string): this {
    let word = 0;
    let seen = 0;
    for (let index = 0; index < 4; index++) {
      seen |= code.charCodeAt(index);
      word = (word << 8) | code.charCodeAt(index);
    }
    if (code.length !== 4 || seen > 0xff) {
      throw new BoundsError("bad-value", `${JSON.stringify(code)} is not a code of four Latin-1 characters`);
    }
    return this.putInt32BE(word);
  }

  /** Writes a string as UTF-8, then a NUL. */
  putStringUtf8(text: string): this {
    encoder ??= new TextEncoder();
    return this.putData(encoder.encode(terminated(text)));
  }
  /** Writes a string as UTF-16LE, then a NUL. */
  putStringUtf16LE(text: string): this {
    return this.putUnits(utf16(text), 2, (unit) => this.putUint16LE(unit));
  }
  /** Writes a string as UTF-16BE, then a NUL. */
  putStringUtf16BE(text: string): this {
    return this.putUnits(utf16(text), 2, (unit) => this.putUint16BE(unit));
  }
  /** Writes a string as UTF-32LE, then a NUL. */
  putStringUtf32LE(text: string): this {
    return this.putUnits(utf32(text), 4, (unit) => this.putUint32LE(unit));
  }
  /** Writes a string as UTF-32BE, then a NUL. */
  putStringUtf32BE(text: string): this {
    return this.putUnits(utf32(text), 4, (unit) => this.putUint32BE(unit));
  }

  /** Drops everything past `size` bytes. A cursor past that point moves to it. */
  truncate(size: number): void {
    checkCount("The size", size, this.end);
    this.end = size;
    if (this.cursor > size) this.cursor = size;
  }

  /** Empties the writer and keeps its memory, which later writes overwrite. Given memory, it writes there instead. */
  override reset(storage?: ByteSource): void {
    super.reset(storage);
    if (storage !== undefined) this.limit = this.end;
    this.end = 0;
    this.dropView();
  }

  /**
   * Returns what has been written and empties the writer, whose later writes go to new memory. Over the caller's
   * memory the result is a view of that memory.
   */
  take(): Uint8Array {
    const { bytes, end } = this;
    this.bytes = EMPTY;
    this.reset();
    return this.limit === Infinity && bytes.length <= SMALL ? bytes.slice(0, end) : bytes.subarray(0, end);
  }

  /** A reader's DataView would not follow a writer's size and memory as they change. */
  private dropView(): void {
    this.view = scratch;
    this.viewEnd = 0;
  }

  private putUnits(units: number[], width: number, put: (unit: number) => void): this {
    this.ensureFreeSpace(units.length * width);
    for (const unit of units) put(unit);
    return this;
  }

  private grow(size: number): void {
    const needed = this.cursor + size;
    if (needed > this.limit) {
      const where = `${size} bytes at position ${this.cursor}`;
      throw new BoundsError("no-space", `Cannot write ${where}: the capacity is fixed at ${this.limit}`);
    }
    const old = this.bytes;
    const doubled = old.length + Math.min(old.length, 2 ** 29);
    this.bytes = allocate(this.limit < Infinity ? this.limit : Math.max(needed, doubled, SMALL));
    if (this.end > 0) this.bytes.set(old);
  }
}

function allocate(capacity: number): Uint8Array {
  if (capacity === 0) return EMPTY;
  checkCount("The capacity", capacity);
  try {
    return new Uint8Array(capacity);
  } catch {
    throw new BoundsError("no-space", `Cannot allocate ${capacity} bytes`);
  }
}

function terminated(text: string): string {
  const at = text.indexOf("\0");
  if (at >= 0) throw new BoundsError("bad-value", `The string has a NUL at index ${at}, which would end it early`);
  return `${text}\0`;
}

function utf16(text: string): number[] {
  return terminated(text)
    .split("")
    .map((unit) => unit.charCodeAt(0));
}

function utf32(text: string): number[] {
  return Array.from(terminated(text), (character) => character.codePointAt(0)!);
}
