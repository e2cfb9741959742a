import { ByteReader } from "./byte-reader.js";
import { float32, float64, int64, signed, uint64, unsigned } from "./values.js";

/** The grid of numbers that a writer writes. Written out, as each method must be small enough to inline. */
export abstract class NumberWriter extends ByteReader {
  /** Makes room for `size` bytes at the cursor, or throws. */
  abstract ensureFreeSpace(size: number): this;

  /** @internal Moves over `size` bytes that the caller then writes. It may replace `bytes`. */
  claim(size: number): number {
    const at = this.cursor;
    const next = at + size;
    if (next > this.bytes.length) this.ensureFreeSpace(size);
    this.cursor = next;
    if (next > this.end) this.end = next;
    return at;
  }

  /** Writes an unsigned 8-bit integer. */
  putUint8(value: number): this {
    return this.store8(unsigned(value, 8));
  }
  /** Writes a signed 8-bit integer. */
  putInt8(value: number): this {
    return this.store8(signed(value, 8));
  }
  /** Writes an unsigned 16-bit little-endian integer. */
  putUint16LE(value: number): this {
    return this.store16LE(unsigned(value, 16));
  }
  /** Writes an unsigned 16-bit big-endian integer. */
  putUint16BE(value: number): this {
    return this.store16BE(unsigned(value, 16));
  }
  /** Writes a signed 16-bit little-endian integer. */
  putInt16LE(value: number): this {
    return this.store16LE(signed(value, 16));
  }
  /** Writes a signed 16-bit big-endian integer. */
  putInt16BE(value: number): this {
    return this.store16BE(signed(value, 16));
  }
  /** Writes an unsigned 24-bit little-endian integer. */
  putUint24LE(value: number): this {
    return this.store24LE(unsigned(value, 24));
  }
  /** Writes an unsigned 24-bit big-endian integer. */
  putUint24BE(value: number): this {
    return this.store24BE(unsigned(value, 24));
  }
  /** Writes a signed 24-bit little-endian integer. */
  putInt24LE(value: number): this {
    return this.store24LE(signed(value, 24));
  }
  /** Writes a signed 24-bit big-endian integer. */
  putInt24BE(value: number): this {
    return this.store24BE(signed(value, 24));
  }
  /** Writes an unsigned 32-bit little-endian integer. */
  putUint32LE(value: number): this {
    return this.store32LE(unsigned(value, 32));
  }
  /** Writes an unsigned 32-bit big-endian integer. */
  putUint32BE(value: number): this {
    return this.store32BE(unsigned(value, 32));
  }
  /** Writes a signed 32-bit little-endian integer. */
  putInt32LE(value: number): this {
    return this.store32LE(signed(value, 32));
  }
  /** Writes a signed 32-bit big-endian integer. */
  putInt32BE(value: number): this {
    return this.store32BE(signed(value, 32));
  }
  /** Writes a 32-bit little-endian float. */
  putFloat32LE(value: number): this {
    return this.store32LE(float32(value));
  }
  /** Writes a 32-bit big-endian float. */
  putFloat32BE(value: number): this {
    return this.store32BE(float32(value));
  }
  /** Writes an unsigned 64-bit little-endian integer. */
  putUint64LE(value: bigint): this {
    return this.store64LE(uint64(value));
  }
  /** Writes an unsigned 64-bit big-endian integer. */
  putUint64BE(value: bigint): this {
    return this.store64BE(uint64(value));
  }
  /** Writes a signed 64-bit little-endian integer. */
  putInt64LE(value: bigint): this {
    return this.store64LE(int64(value));
  }
  /** Writes a signed 64-bit big-endian integer. */
  putInt64BE(value: bigint): this {
    return this.store64BE(int64(value));
  }
  /** Writes a 64-bit little-endian float. */
  putFloat64LE(value: number): this {
    return this.store64LE(float64(value));
  }
  /** Writes a 64-bit big-endian float. */
  putFloat64BE(value: number): this {
    return this.store64BE(float64(value));
  }

  private store8(value: number): this {
    const at = this.claim(1);
    const bytes = this.bytes;
    bytes[at] = value;
    return this;
  }

  private store16LE(value: number): this {
    const at = this.claim(2);
    const bytes = this.bytes;
    bytes[at] = value;
    bytes[at + 1] = value >> 8;
    return this;
  }

  private store16BE(value: number): this {
    const at = this.claim(2);
    const bytes = this.bytes;
    bytes[at] = value >> 8;
    bytes[at + 1] = value;
    return this;
  }

  private store24LE(value: number): this {
    const at = this.claim(3);
    const bytes = this.bytes;
    bytes[at] = value;
    bytes[at + 1] = value >> 8;
    bytes[at + 2] = value >> 16;
    return this;
  }

  private store24BE(value: number): this {
    const at = this.claim(3);
    const bytes = this.bytes;
    bytes[at] = value >> 16;
    bytes[at + 1] = value >> 8;
    bytes[at + 2] = value;
    return this;
  }

  private store32LE(value: number): this {
    const at = this.claim(4);
    const bytes = this.bytes;
    bytes[at] = value;
    bytes[at + 1] = value >> 8;
    bytes[at + 2] = value >> 16;
    bytes[at + 3] = value >> 24;
    return this;
  }

  private store32BE(value: number): this {
    const at = this.claim(4);
    const bytes = this.bytes;
    bytes[at] = value >> 24;
    bytes[at + 1] = value >> 16;
    bytes[at + 2] = value >> 8;
    bytes[at + 3] = value;
    return this;
  }

  private store64LE(value: DataView): this {
    this.ensureFreeSpace(8);
    return this.store32LE(value.getInt32(4)).store32LE(value.getInt32(0));
  }

  private store64BE(value: DataView): this {
    this.ensureFreeSpace(8);
    return this.store32BE(value.getInt32(0)).store32BE(value.getInt32(4));
  }
}
