/** Packed numbers, appended to a BytesWriter or read at an index. Each throws a `BoundsError` for what does not fit. */
import { ByteReader, type ByteSource } from "@sdk/bytes";
import type { BytesWriter } from "./bytes-writer.js";

function readerAt(data: ByteSource, index: number): ByteReader {
  const reader = new ByteReader(data);
  reader.skip(index);
  return reader;
}

/** Appends a signed 16-bit little-endian integer. */
export function writeInt16LE(writer: BytesWriter, value: number): void {
  writer.store.putInt16LE(value);
}

/** Reads a signed 16-bit little-endian integer at a byte index. */
export function readInt16LE(data: ByteSource, index: number): number {
  return readerAt(data, index).peekInt16LE();
}

/** Appends a signed 16-bit big-endian integer. */
export function writeInt16BE(writer: BytesWriter, value: number): void {
  writer.store.putInt16BE(value);
}

/** Reads a signed 16-bit big-endian integer at a byte index. */
export function readInt16BE(data: ByteSource, index: number): number {
  return readerAt(data, index).peekInt16BE();
}

/** Appends a signed 32-bit little-endian integer. */
export function writeInt32LE(writer: BytesWriter, value: number): void {
  writer.store.putInt32LE(value);
}

/** Reads a signed 32-bit little-endian integer at a byte index. */
export function readInt32LE(data: ByteSource, index: number): number {
  return readerAt(data, index).peekInt32LE();
}

/** Appends a signed 32-bit big-endian integer. */
export function writeInt32BE(writer: BytesWriter, value: number): void {
  writer.store.putInt32BE(value);
}

/** Reads a signed 32-bit big-endian integer at a byte index. */
export function readInt32BE(data: ByteSource, index: number): number {
  return readerAt(data, index).peekInt32BE();
}

/** Appends a signed 64-bit little-endian integer. */
export function writeInt64LE(writer: BytesWriter, value: bigint): void {
  writer.store.putInt64LE(value);
}

/** Reads a signed 64-bit little-endian integer at a byte index. */
export function readInt64LE(data: ByteSource, index: number): bigint {
  return readerAt(data, index).peekInt64LE();
}

/** Appends a signed 64-bit big-endian integer. */
export function writeInt64BE(writer: BytesWriter, value: bigint): void {
  writer.store.putInt64BE(value);
}

/** Reads a signed 64-bit big-endian integer at a byte index. */
export function readInt64BE(data: ByteSource, index: number): bigint {
  return readerAt(data, index).peekInt64BE();
}

/** Appends a 32-bit little-endian float. */
export function writeFloat32LE(writer: BytesWriter, value: number): void {
  writer.store.putFloat32LE(value);
}

/** Reads a 32-bit little-endian float at a byte index. */
export function readFloat32LE(data: ByteSource, index: number): number {
  return readerAt(data, index).peekFloat32LE();
}

/** Appends a 32-bit big-endian float. */
export function writeFloat32BE(writer: BytesWriter, value: number): void {
  writer.store.putFloat32BE(value);
}

/** Reads a 32-bit big-endian float at a byte index. */
export function readFloat32BE(data: ByteSource, index: number): number {
  return readerAt(data, index).peekFloat32BE();
}

/** Appends a 64-bit little-endian float. */
export function writeFloat64LE(writer: BytesWriter, value: number): void {
  writer.store.putFloat64LE(value);
}

/** Reads a 64-bit little-endian float at a byte index. */
export function readFloat64LE(data: ByteSource, index: number): number {
  return readerAt(data, index).peekFloat64LE();
}

/** Appends a 64-bit big-endian float. */
export function writeFloat64BE(writer: BytesWriter, value: number): void {
  writer.store.putFloat64BE(value);
}

/** Reads a 64-bit big-endian float at a byte index. */
export function readFloat64BE(data: ByteSource, index: number): number {
  return readerAt(data, index).peekFloat64BE();
}
