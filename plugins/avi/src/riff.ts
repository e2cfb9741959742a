import { ByteReader } from "@sdk/bytes";

export const CHUNK_HEADER_BYTES = 8;

/** A chunk in memory. For a list, `id` is its type and `data` follows that. */
export interface Chunk {
  readonly id: string;
  readonly data: Uint8Array;
}

export const uint32At = (data: Uint8Array, at: number): number =>
  (data[at]! | (data[at + 1]! << 8) | (data[at + 2]! << 16) | (data[at + 3]! << 24)) >>> 0;

export const fourccAt = (data: Uint8Array, at: number): string => String.fromCharCode(...data.subarray(at, at + 4));

/** The bytes that a chunk with this much content takes up. */
export const spanOf = (size: number): number => CHUNK_HEADER_BYTES + size + (size % 2);

const isLetter = (byte: number): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;

/** The stream number in a chunk ID such as "01wb", or -1. */
export function streamNumberAt(data: Uint8Array, at: number): number {
  const [tens, ones] = [data[at]! - 0x30, data[at + 1]! - 0x30];
  if (!(tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9)) return -1;
  // Besides "dc", "db", "wb" and "tx", old codecs have IDs such as "0032", and DV has "00__".
  const isKind = (byte: number): boolean => isLetter(byte) || byte === 0x5f || (byte >= 0x31 && byte <= 0x39);
  return isKind(data[at + 2]!) && isKind(data[at + 3]!) ? tens * 10 + ones : -1;
}

/** Whether a stream's chunk is a palette change ("pc") or an index ("ix"), which take no time. */
export const isUntimedAt = (data: Uint8Array, at: number): boolean =>
  (data[at + 2] === 0x70 && data[at + 3] === 0x63) || (data[at + 2] === 0x69 && data[at + 3] === 0x78);

/** Splits the content of a list. A chunk that claims to run past the end is cut there. */
export function* chunksOf(data: Uint8Array): Generator<Chunk> {
  for (let at = 0; at + CHUNK_HEADER_BYTES <= data.length; ) {
    const size = uint32At(data, at + 4);
    const content = data.subarray(at + CHUNK_HEADER_BYTES, at + CHUNK_HEADER_BYTES + size);
    const id = fourccAt(data, at);
    yield id === "LIST" ? { id: fourccAt(content, 0), data: content.subarray(4) } : { id, data: content };
    at += spanOf(size);
  }
}

/** A reader that is `offset` bytes into some data. */
export function readerAt(data: Uint8Array, offset: number): ByteReader {
  const reader = new ByteReader(data);
  reader.skip(offset);
  return reader;
}
