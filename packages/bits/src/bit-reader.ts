import { asBytes, BoundsError, type ByteSource } from "@sdk/bytes";
import { checkInteger } from "./checks.js";

/**
 * Reads bit fields, most significant bit first, from memory that it does not copy. Positions and sizes are in bits.
 *
 * `get` methods move the cursor and `peek` methods do not. A call that fails throws a `BoundsError` and leaves
 * the cursor where it was.
 */
export class BitReader {
  declare private bytes: Uint8Array;
  // The cursor is kept in two parts because 32-bit operators cannot split a position past 2^32.
  declare private byte: number;
  declare private bit: number;

  constructor(data: ByteSource) {
    this.bytes = asBytes(data);
    this.byte = 0;
    this.bit = 0;
  }

  /** Goes back to position 0, on new data if it is given. */
  reset(data?: ByteSource): void {
    if (data !== undefined) this.bytes = asBytes(data);
    this.byte = this.bit = 0;
  }

  /** The cursor, from 0 to `size`. Assign to it to seek. */
  get pos(): number {
    return this.byte * 8 + this.bit;
  }
  set pos(pos: number) {
    checkInteger("The position", pos, 0, this.size);
    this.bit = pos & 7;
    this.byte = Math.floor(pos / 8);
  }

  /** The number of bits in all. */
  get size(): number {
    return this.bytes.length * 8;
  }

  /** The number of bits after the cursor. */
  get remaining(): number {
    return this.size - this.pos;
  }

  /** Whether the cursor is at the start of a byte. */
  get isAligned(): boolean {
    return this.bit === 0;
  }

  /** Moves forward. */
  skip(bits: number): void {
    this.need(bits, Infinity);
    this.pos += bits;
  }

  /** Moves to the start of the next byte, unless the cursor is at the start of one. */
  skipToByte(): void {
    this.move(-this.bit & 7);
  }

  /** Reads one bit as a boolean. */
  getFlag(): boolean {
    return this.getBits(1) === 1;
  }

  /** Reads one bit as a boolean without moving. */
  peekFlag(): boolean {
    return this.peekBits(1) === 1;
  }

  /** Reads an unsigned field of 0 to 32 bits. */
  getBits(bits: number): number {
    const value = this.peekBits(bits);
    this.move(bits);
    return value;
  }

  /** Reads an unsigned field of 0 to 32 bits without moving. */
  peekBits(bits: number): number {
    const { bytes, byte, bit } = this;
    if (typeof bits !== "number" || (bits & 63) !== bits || bits === 0 || bits > 32 || byte + 4 >= bytes.length) {
      return this.peekChecked(bits);
    }
    let word = ((bytes[byte]! << 24) | (bytes[byte + 1]! << 16) | (bytes[byte + 2]! << 8) | bytes[byte + 3]!) << bit;
    if (bits > 25) word |= bytes[byte + 4]! >> (8 - bit);
    return word >>> (32 - bits);
  }

  /** Reads a two's complement field of 0 to 32 bits. */
  getSignedBits(bits: number): number {
    return (this.getBits(bits) << (32 - bits)) >> (32 - bits);
  }

  /** Reads a two's complement field of 0 to 32 bits without moving. */
  peekSignedBits(bits: number): number {
    return (this.peekBits(bits) << (32 - bits)) >> (32 - bits);
  }

  /** Reads an unsigned field of 0 to 64 bits. */
  getBits64(bits: number): bigint {
    this.need(bits, 64);
    if (bits <= 32) return BigInt(this.getBits(bits));
    return (BigInt(this.getBits(bits - 32)) << 32n) | BigInt(this.getBits(32));
  }

  /** Reads an unsigned field of 0 to 64 bits without moving. */
  peekBits64(bits: number): bigint {
    const value = this.getBits64(bits);
    this.move(-bits);
    return value;
  }

  /** Reads a two's complement field of 0 to 64 bits. */
  getSignedBits64(bits: number): bigint {
    const value = this.getBits64(bits);
    return BigInt.asIntN(bits, value);
  }

  /** Reads a two's complement field of 0 to 64 bits without moving. */
  peekSignedBits64(bits: number): bigint {
    const value = this.peekBits64(bits);
    return BigInt.asIntN(bits, value);
  }

  /** Reads `size` bytes: a view when the cursor is aligned, and a copy when it is not. */
  getBytes(size: number): Uint8Array {
    checkInteger("The size", size, 0, Infinity);
    this.need(size * 8, Infinity);
    if (this.bit !== 0) return new Uint8Array(size).map(() => this.getBits(8));
    this.byte += size;
    return this.bytes.subarray(this.byte - size, this.byte);
  }

  /** Reads an unsigned Exp-Golomb code, ue(v) in H.264 section 9.1: 0 to 2^32 - 2. */
  getExpGolomb(): number {
    const seen = Math.min(32, this.remaining);
    const zeros = Math.clz32(this.peekBits(seen) << (32 - seen));
    if (zeros === 32 && seen === 32) {
      throw new BoundsError("bad-value", `The Exp-Golomb code at bit ${this.pos} has more than 31 leading zeros`);
    }
    this.need(2 * Math.min(zeros, seen) + 1, 63);
    this.move(zeros);
    return this.getBits(zeros + 1) - 1;
  }

  /** Reads a signed Exp-Golomb code, se(v) in H.264 section 9.1.1. */
  getSignedExpGolomb(): number {
    const code = this.getExpGolomb();
    return code & 1 ? (code >>> 1) + 1 : 0 - (code >>> 1);
  }

  private move(bits: number): void {
    const next = this.bit + bits;
    this.byte += next >> 3;
    this.bit = next & 7;
  }

  private need(bits: number, max: number): void {
    checkInteger("The number of bits", bits, 0, max);
    if (bits > this.remaining) {
      throw new BoundsError(
        "end-of-data",
        `Cannot read ${bits} bits at bit ${this.pos}: the data ends at ${this.size}`,
      );
    }
  }

  /** The path for the last bytes of the data, and for widths that are 0 or wrong. */
  private peekChecked(bits: number): number {
    this.need(bits, 32);
    if (bits === 0) return 0;
    const { bytes, byte, bit } = this;
    let word = 0;
    for (let index = 0; index * 8 < bit + bits; index++) word |= bytes[byte + index]! << (24 - index * 8);
    return (word << bit) >>> (32 - bits);
  }
}
