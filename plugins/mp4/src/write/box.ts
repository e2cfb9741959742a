import { concatBytes } from "@sdk/bytes";

/** Bytes to write, as a tree, so that nesting copies nothing. Text is Latin-1, and a false value is nothing. */
export type Bytes = Uint8Array | string | false | undefined | readonly Bytes[];

function collect(bytes: Bytes, pieces: Uint8Array[]): Uint8Array[] {
  if (typeof bytes === "string") pieces.push(Uint8Array.from(bytes, (letter) => letter.charCodeAt(0)));
  else if (bytes instanceof Uint8Array) pieces.push(bytes);
  else if (bytes) for (const part of bytes) collect(part, pieces);
  return pieces;
}

/** The bytes of a tree, in one array. */
export const flatten = (bytes: Bytes): Uint8Array => concatBytes(collect(bytes, []));

/** The number of bytes in a tree. */
export function sizeOf(bytes: Bytes): number {
  if (!bytes) return 0;
  if (typeof bytes === "string" || bytes instanceof Uint8Array) return bytes.length;
  return bytes.reduce<number>((sum, part) => sum + sizeOf(part), 0);
}

/** Big-endian integers of `size` bytes each. Negative ones are in two's complement. */
export function integers(size: number, values: readonly number[]): Uint8Array {
  const data = new Uint8Array(size * values.length);
  for (let index = 0; index < values.length; index++) {
    for (let at = size - 1, value = values[index]!; at >= 0; at--, value = Math.floor(value / 256)) {
      data[index * size + at] = value;
    }
  }
  return data;
}

export const u8 = (...values: number[]): Uint8Array => integers(1, values);
export const u16 = (...values: number[]): Uint8Array => integers(2, values);
export const u32 = (...values: number[]): Uint8Array => integers(4, values);
export const u64 = (...values: number[]): Uint8Array => integers(8, values);
export const zeros = (size: number): Uint8Array => new Uint8Array(size);
export const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);

export const box = (type: string, ...parts: Bytes[]): Bytes => [u32(8 + sizeOf(parts)), type, parts];

export const fullBox = (type: string, version: number, flags: number, ...parts: Bytes[]): Bytes =>
  box(type, u32(version * 2 ** 24 + flags), parts);
