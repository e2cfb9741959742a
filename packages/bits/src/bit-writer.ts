import { asBytes, BoundsError, type ByteSource, type WriterOptions } from "@sdk/bytes";
import { checkBigint, checkInteger } from "./checks.js";

/**
 * Writes bit fields, most significant bit first. Positions and sizes are in bits. Set `pos` to patch a field:
 * the bits around it stay as they are.
 *
 * `put` methods return the writer. A call that fails throws a `BoundsError` and writes nothing.
 */
export class BitWriter {
  private bytes: Uint8Array;
  /** The capacity in bytes that it may not pass. */
  private limit: number;
  // The cursor is kept in two parts because 32-bit operators cannot split a position past 2^32.
  private byte = 0;
  private bit = 0;
  /** The size as of the last seek. Writing past it is appending. */
  private end = 0;

  /** Takes a first capacity in bytes, or memory to write into. */
  constructor(storage: number | ByteSource = 0, options?: WriterOptions) {
    if (typeof storage === "number") checkInteger("The capacity", storage, 0, Infinity);
    this.bytes = typeof storage === "number" ? allocate(storage) : asBytes(storage);
    this.limit = typeof storage !== "number" || options?.fixed ? this.bytes.length : Infinity;
    if (options?.initialized) this.end = this.bytes.length * 8;
  }

  /** The cursor, from 0 to `size`. Assign to it to seek. */
  get pos(): number {
    return this.byte * 8 + this.bit;
  }
  set pos(pos: number) {
    checkInteger("The position", pos, 0, this.size);
    this.end = this.size;
    this.byte = Math.floor(pos / 8);
    this.bit = pos & 7;
  }

  /** The number of bits written. */
  get size(): number {
    return Math.max(this.end, this.pos);
  }

  /** The number of bits that can be written from the cursor on: Infinity when the writer grows. */
  get freeSpace(): number {
    return this.limit * 8 - this.pos;
  }

  /** Whether the cursor is at the start of a byte. */
  get isAligned(): boolean {
    return this.bit === 0;
  }

  /** A view of what has been written. Zeros fill the last byte. */
  get data(): Uint8Array {
    return this.bytes.subarray(0, Math.ceil(this.size / 8));
  }

  /** Writes a boolean as one bit. */
  putFlag(flag: boolean): this {
    return this.putBits(flag ? 1 : 0, 1);
  }

  /** Writes an unsigned field of 0 to 32 bits. */
  putBits(value: number, bits: number): this {
    checkInteger("The number of bits", bits, 0, 32);
    checkInteger("The value", value, 0, bits === 0 ? 0 : -1 >>> (32 - bits));
    return this.reserve(bits).write(value, bits);
  }

  /** Writes a two's complement field of 0 to 32 bits. */
  putSignedBits(value: number, bits: number): this {
    checkInteger("The number of bits", bits, 0, 32);
    const min = bits === 0 ? 0 : -1 << (bits - 1);
    checkInteger("The value", value, min, Math.max(0, ~min));
    return this.reserve(bits).write(value, bits);
  }

  /** Writes an unsigned field of 0 to 64 bits. */
  putBits64(value: bigint, bits: number): this {
    checkInteger("The number of bits", bits, 0, 64);
    checkBigint("The value", value, 0n, (1n << BigInt(bits)) - 1n);
    return this.write64(value, bits);
  }

  /** Writes a two's complement field of 0 to 64 bits. */
  putSignedBits64(value: bigint, bits: number): this {
    checkInteger("The number of bits", bits, 0, 64);
    const half = (1n << BigInt(bits)) / 2n;
    checkBigint("The value", value, -half, bits === 0 ? 0n : half - 1n);
    return this.write64(value, bits);
  }

  /** Writes bytes, whether the cursor is aligned or not. */
  putBytes(data: ByteSource): this {
    const bytes = asBytes(data);
    this.reserve(bytes.length * 8);
    if (this.bit === 0) {
      this.bytes.set(bytes, this.byte);
      this.byte += bytes.length;
    } else {
      // The copy matters when `data` is a view of this writer.
      for (const byte of new Uint8Array(bytes)) this.write(byte, 8);
    }
    return this;
  }

  /** Writes an unsigned Exp-Golomb code, ue(v) in H.264 section 9.1: 0 to 2^32 - 2. */
  putExpGolomb(value: number): this {
    checkInteger("The value", value, 0, 0xfffffffe);
    const zeros = 31 - Math.clz32(value + 1);
    this.reserve(2 * zeros + 1);
    return this.write(0, zeros).write(value + 1, zeros + 1);
  }

  /** Writes a signed Exp-Golomb code, se(v) in H.264 section 9.1.1. */
  putSignedExpGolomb(value: number): this {
    checkInteger("The value", value, -0x7fffffff, 0x7fffffff);
    return this.putExpGolomb(value > 0 ? 2 * value - 1 : -2 * value);
  }

  /** Fills the rest of the byte at the cursor with `trailingBit`, unless the cursor is aligned. */
  alignBytes(trailingBit: 0 | 1 = 0): this {
    checkInteger("The trailing bit", trailingBit, 0, 1);
    return this.write(-trailingBit, -this.bit & 7);
  }

  /** Empties the writer and keeps its memory, which later writes overwrite. Given memory, it writes there instead. */
  reset(storage?: ByteSource): void {
    if (storage !== undefined) {
      this.bytes = asBytes(storage);
      this.limit = this.bytes.length;
    }
    this.byte = this.bit = this.end = 0;
  }

  /** Returns what has been written and empties the writer, whose later writes go to new memory. */
  take(): Uint8Array {
    const written = this.data;
    this.bytes = allocate(0);
    this.reset();
    return written;
  }

  private reserve(bits: number): this {
    if (this.pos + bits > this.bytes.length * 8) this.grow(bits);
    return this;
  }

  private grow(bits: number): void {
    const { bytes: old, limit, pos } = this;
    if (bits > this.freeSpace) {
      throw new BoundsError(
        "no-space",
        `Cannot write ${bits} bits at bit ${pos}: the capacity is fixed at ${limit * 8}`,
      );
    }
    const doubled = old.length + Math.min(old.length, 2 ** 29);
    this.bytes = allocate(limit < Infinity ? limit : Math.max(Math.ceil((pos + bits) / 8), doubled, 64));
    this.bytes.set(old);
  }

  private write64(value: bigint, bits: number): this {
    const low = Math.min(bits, 32);
    this.reserve(bits).write(Number(value >> 32n), bits - low);
    return this.write(Number(value & 0xffffffffn), low);
  }

  /** Writes the low `bits` bits of `value`, for which there is room. */
  private write(value: number, bits: number): this {
    if (bits === 0) return this;
    const { bytes, byte, bit } = this;
    const stop = bit + bits;
    const last = byte + ((stop - 1) >> 3);
    // The bits after the field in its last byte are kept when they have been written, and cleared when not.
    const after = this.pos + bits < this.end ? bytes[last]! & ((1 << (-stop & 7)) - 1) : 0;
    const field = value << (32 - bits);
    bytes[byte] = (bytes[byte]! & (0xff00 >> bit)) | (field >>> (24 + bit));
    for (let at = byte + 1, rest = field << (8 - bit); at <= last; at++, rest <<= 8) bytes[at] = rest >>> 24;
    if (after !== 0) bytes[last]! |= after;
    this.byte = byte + (stop >> 3);
    this.bit = stop & 7;
    return this;
  }
}

function allocate(capacity: number): Uint8Array {
  try {
    return new Uint8Array(capacity);
  } catch {
    throw new BoundsError("no-space", `Cannot allocate ${capacity} bytes`);
  }
}
