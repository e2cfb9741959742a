import { endOfData } from "./bounds-error.js";
import { load16BE, load16LE, load24BE, load24LE, load32BE, load32LE, load64BE, load64LE, toFloat32 } from "./loads.js";
import { scratch } from "./scratch.js";

const VIEW_FROM = 2048;

/** A cursor and the grid of numbers that it reads. Written out, as each method must be small enough to inline. */
export abstract class NumberReader {
  /** @internal */
  declare bytes: Uint8Array;
  /** @internal */
  declare cursor: number;
  /** @internal */
  declare end: number;
  /** @internal Reads through a DataView are twice as fast, but making one costs as much as 80 of them save. */
  declare view: DataView;
  /** @internal Four bytes can be read from `view` at any position below this, and a 32-bit sum passes them. */
  declare viewEnd: number;

  /** @internal */
  open(bytes: Uint8Array): void {
    const size = bytes.length;
    this.bytes = bytes;
    this.cursor = 0;
    this.end = size;
    this.view = size < VIEW_FROM ? scratch : new DataView(bytes.buffer, bytes.byteOffset, size);
    this.viewEnd = size < VIEW_FROM ? 0 : Math.min(size - 3, 0x3fffffff);
  }

  /** @internal */
  need(size: number): number {
    const at = this.cursor;
    if (at + size > this.end) throw endOfData(size, at, this.end);
    return at;
  }

  /** @internal */
  advance(size: number): number {
    const at = this.need(size);
    this.cursor = at + size;
    return at;
  }

  /** Reads an unsigned 8-bit integer. */
  getUint8(): number {
    return this.get8();
  }
  /** Reads an unsigned 8-bit integer without moving. */
  peekUint8(): number {
    return this.bytes[this.need(1)]!;
  }
  /** Reads a signed 8-bit integer. */
  getInt8(): number {
    return (this.get8() << 24) >> 24;
  }
  /** Reads a signed 8-bit integer without moving. */
  peekInt8(): number {
    return (this.bytes[this.need(1)]! << 24) >> 24;
  }
  /** Reads an unsigned 16-bit little-endian integer. */
  getUint16LE(): number {
    return this.get16(true);
  }
  /** Reads an unsigned 16-bit little-endian integer without moving. */
  peekUint16LE(): number {
    return load16LE(this.bytes, this.need(2));
  }
  /** Reads an unsigned 16-bit big-endian integer. */
  getUint16BE(): number {
    return this.get16(false);
  }
  /** Reads an unsigned 16-bit big-endian integer without moving. */
  peekUint16BE(): number {
    return load16BE(this.bytes, this.need(2));
  }
  /** Reads a signed 16-bit little-endian integer. */
  getInt16LE(): number {
    return (this.get16(true) << 16) >> 16;
  }
  /** Reads a signed 16-bit little-endian integer without moving. */
  peekInt16LE(): number {
    return (load16LE(this.bytes, this.need(2)) << 16) >> 16;
  }
  /** Reads a signed 16-bit big-endian integer. */
  getInt16BE(): number {
    return (this.get16(false) << 16) >> 16;
  }
  /** Reads a signed 16-bit big-endian integer without moving. */
  peekInt16BE(): number {
    return (load16BE(this.bytes, this.need(2)) << 16) >> 16;
  }
  /** Reads an unsigned 24-bit little-endian integer. */
  getUint24LE(): number {
    return load24LE(this.bytes, this.advance(3));
  }
  /** Reads an unsigned 24-bit little-endian integer without moving. */
  peekUint24LE(): number {
    return load24LE(this.bytes, this.need(3));
  }
  /** Reads an unsigned 24-bit big-endian integer. */
  getUint24BE(): number {
    return load24BE(this.bytes, this.advance(3));
  }
  /** Reads an unsigned 24-bit big-endian integer without moving. */
  peekUint24BE(): number {
    return load24BE(this.bytes, this.need(3));
  }
  /** Reads a signed 24-bit little-endian integer. */
  getInt24LE(): number {
    return (load24LE(this.bytes, this.advance(3)) << 8) >> 8;
  }
  /** Reads a signed 24-bit little-endian integer without moving. */
  peekInt24LE(): number {
    return (load24LE(this.bytes, this.need(3)) << 8) >> 8;
  }
  /** Reads a signed 24-bit big-endian integer. */
  getInt24BE(): number {
    return (load24BE(this.bytes, this.advance(3)) << 8) >> 8;
  }
  /** Reads a signed 24-bit big-endian integer without moving. */
  peekInt24BE(): number {
    return (load24BE(this.bytes, this.need(3)) << 8) >> 8;
  }
  /** Reads an unsigned 32-bit little-endian integer. */
  getUint32LE(): number {
    return this.get32(true) >>> 0;
  }
  /** Reads an unsigned 32-bit little-endian integer without moving. */
  peekUint32LE(): number {
    return load32LE(this.bytes, this.need(4)) >>> 0;
  }
  /** Reads an unsigned 32-bit big-endian integer. */
  getUint32BE(): number {
    return this.get32(false) >>> 0;
  }
  /** Reads an unsigned 32-bit big-endian integer without moving. */
  peekUint32BE(): number {
    return load32BE(this.bytes, this.need(4)) >>> 0;
  }
  /** Reads a signed 32-bit little-endian integer. */
  getInt32LE(): number {
    return this.get32(true);
  }
  /** Reads a signed 32-bit little-endian integer without moving. */
  peekInt32LE(): number {
    return load32LE(this.bytes, this.need(4));
  }
  /** Reads a signed 32-bit big-endian integer. */
  getInt32BE(): number {
    return this.get32(false);
  }
  /** Reads a signed 32-bit big-endian integer without moving. */
  peekInt32BE(): number {
    return load32BE(this.bytes, this.need(4));
  }
  /** Reads a 32-bit little-endian float. */
  getFloat32LE(): number {
    return toFloat32(this.get32(true));
  }
  /** Reads a 32-bit little-endian float without moving. */
  peekFloat32LE(): number {
    return toFloat32(load32LE(this.bytes, this.need(4)));
  }
  /** Reads a 32-bit big-endian float. */
  getFloat32BE(): number {
    return toFloat32(this.get32(false));
  }
  /** Reads a 32-bit big-endian float without moving. */
  peekFloat32BE(): number {
    return toFloat32(load32BE(this.bytes, this.need(4)));
  }
  /** Reads an unsigned 64-bit little-endian integer. */
  getUint64LE(): bigint {
    return load64LE(this.bytes, this.advance(8)).getBigUint64(0);
  }
  /** Reads an unsigned 64-bit little-endian integer without moving. */
  peekUint64LE(): bigint {
    return load64LE(this.bytes, this.need(8)).getBigUint64(0);
  }
  /** Reads an unsigned 64-bit big-endian integer. */
  getUint64BE(): bigint {
    return load64BE(this.bytes, this.advance(8)).getBigUint64(0);
  }
  /** Reads an unsigned 64-bit big-endian integer without moving. */
  peekUint64BE(): bigint {
    return load64BE(this.bytes, this.need(8)).getBigUint64(0);
  }
  /** Reads a signed 64-bit little-endian integer. */
  getInt64LE(): bigint {
    return load64LE(this.bytes, this.advance(8)).getBigInt64(0);
  }
  /** Reads a signed 64-bit little-endian integer without moving. */
  peekInt64LE(): bigint {
    return load64LE(this.bytes, this.need(8)).getBigInt64(0);
  }
  /** Reads a signed 64-bit big-endian integer. */
  getInt64BE(): bigint {
    return load64BE(this.bytes, this.advance(8)).getBigInt64(0);
  }
  /** Reads a signed 64-bit big-endian integer without moving. */
  peekInt64BE(): bigint {
    return load64BE(this.bytes, this.need(8)).getBigInt64(0);
  }
  /** Reads a 64-bit little-endian float. */
  getFloat64LE(): number {
    return load64LE(this.bytes, this.advance(8)).getFloat64(0);
  }
  /** Reads a 64-bit little-endian float without moving. */
  peekFloat64LE(): number {
    return load64LE(this.bytes, this.need(8)).getFloat64(0);
  }
  /** Reads a 64-bit big-endian float. */
  getFloat64BE(): number {
    return load64BE(this.bytes, this.advance(8)).getFloat64(0);
  }
  /** Reads a 64-bit big-endian float without moving. */
  peekFloat64BE(): number {
    return load64BE(this.bytes, this.need(8)).getFloat64(0);
  }

  private get8(): number {
    const at = this.cursor;
    if (at >= this.viewEnd) return this.bytes[this.advance(1)]!;
    this.cursor = (at + 1) | 0;
    return this.view.getUint8(at);
  }

  private get16(littleEndian: boolean): number {
    const at = this.cursor;
    if (at >= this.viewEnd) {
      this.advance(2);
      return littleEndian ? load16LE(this.bytes, at) : load16BE(this.bytes, at);
    }
    this.cursor = (at + 2) | 0;
    return this.view.getUint16(at, littleEndian);
  }

  private get32(littleEndian: boolean): number {
    const at = this.cursor;
    if (at >= this.viewEnd) {
      this.advance(4);
      return littleEndian ? load32LE(this.bytes, at) : load32BE(this.bytes, at);
    }
    this.cursor = (at + 4) | 0;
    return this.view.getInt32(at, littleEndian);
  }
}
