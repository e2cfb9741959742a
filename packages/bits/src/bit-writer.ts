import { asBytes, BoundsError, type ByteSource, ByteWriter, type WriterOptions } from "@sdk/bytes";
import { checkBigint, checkInteger } from "./checks.js";

/**
 * Writes bit fields, most significant bit first. Positions and sizes are in bits. Set `pos` to patch a field:
 * the bits around it stay as they are.
 *
 * `put` methods return the writer. A call that fails throws a `BoundsError` and writes nothing.
 */
export class BitWriter {
  /** Its cursor is at the byte that holds the next bit. */
  private readonly store: ByteWriter;
  private bit = 0;
  private end: number;

  /** Takes a first capacity in bytes, or memory to write into. */
  constructor(storage?: number | ByteSource, options?: WriterOptions) {
    this.store = new ByteWriter(storage, options);
    this.end = this.store.size * 8;
  }

  /** The cursor, from 0 to `size`. Assign to it to seek. */
  get pos(): number {
    return this.store.pos * 8 + this.bit;
  }
  set pos(pos: number) {
    checkInteger("The position", pos, 0, this.end);
    this.store.pos = Math.floor(pos / 8);
    this.bit = pos & 7;
  }

  /** The number of bits written. */
  get size(): number {
    return this.end;
  }

  /** The number of bits that can be written from the cursor on: Infinity when the writer grows. */
  get freeSpace(): number {
    return this.store.freeSpace * 8 - this.bit;
  }

  /** Whether the cursor is at the start of a byte. */
  get isAligned(): boolean {
    return this.bit === 0;
  }

  /** A view of what has been written. Zeros fill the last byte. */
  get data(): Uint8Array {
    return this.store.data;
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
    if (this.bit === 0) this.store.putData(bytes);
    // The copy matters when `data` is a view of this writer.
    else for (const byte of new Uint8Array(bytes)) this.write(byte, 8);
    this.end = Math.max(this.end, this.pos);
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
    this.store.reset(storage);
    this.bit = this.end = 0;
  }

  /** Returns what has been written and empties the writer, whose later writes go to new memory. */
  take(): Uint8Array {
    this.bit = this.end = 0;
    return this.store.take();
  }

  private reserve(bits: number): this {
    if (bits > this.freeSpace) {
      const where = `${bits} bits at bit ${this.pos}`;
      throw new BoundsError("no-space", `Cannot write ${where}: the capacity is fixed at ${this.pos + this.freeSpace}`);
    }
    this.store.ensureFreeSpace(Math.ceil((this.bit + bits) / 8));
    return this;
  }

  private write64(value: bigint, bits: number): this {
    const low = Math.min(bits, 32);
    this.reserve(bits).write(Number(value >> 32n), bits - low);
    return this.write(Number(value & 0xffffffffn), low);
  }

  /** Writes the low `bits` bits of `value`, for which there is room. */
  private write(value: number, bits: number): this {
    const store = this.store;
    for (let left = bits; left > 0; ) {
      const count = Math.min(left, 8 - this.bit);
      const shift = 8 - this.bit - count;
      const mask = ((1 << count) - 1) << shift;
      const old = store.remaining > 0 ? store.peekUint8() : 0;
      left -= count;
      store.putUint8((old & ~mask) | (((value >>> left) << shift) & mask));
      this.bit = (this.bit + count) & 7;
    }
    if (bits > 0 && this.bit !== 0) store.pos--;
    this.end = Math.max(this.end, this.pos);
    return this;
  }
}
