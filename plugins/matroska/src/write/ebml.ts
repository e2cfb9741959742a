import { concatBytes } from "@sdk/bytes";
import { Id } from "../ids.js";

/** Encoded elements. An undefined one is left out. */
export type Child = Uint8Array | undefined;

/** How many bytes an unsigned integer or an ID takes. */
export function uintLength(value: number): number {
  let length = 1;
  for (let limit = 256; value >= limit; limit *= 256) length++;
  return length;
}

/** How many bytes a variable-size integer takes. All ones are reserved for an unknown size. */
export function vintLength(value: number): number {
  let length = 1;
  for (let limit = 128; value >= limit - 1; limit *= 128) length++;
  return length;
}

/** Stores a big-endian integer, in two's complement if it is negative, and returns the offset after it. */
export function putInteger(target: Uint8Array, offset: number, value: number, length: number): number {
  let rest = value;
  for (let at = offset + length - 1; at >= offset; at--) {
    target[at] = rest;
    rest = Math.floor(rest / 256);
  }
  return offset + length;
}

/** Stores a variable-size integer, and returns the offset after it. */
export function putVint(target: Uint8Array, offset: number, value: number, length: number = vintLength(value)): number {
  const end = putInteger(target, offset, value, length);
  target[offset]! |= 0x100 >> length;
  return end;
}

/** An element's ID and size. */
export function header(id: number, size: number, sizeLength: number = vintLength(size)): Uint8Array {
  const idLength = uintLength(id);
  const bytes = new Uint8Array(idLength + sizeLength);
  putVint(bytes, putInteger(bytes, 0, id, idLength), size, sizeLength);
  return bytes;
}

/** An element that holds other elements, or bytes. */
export function element(id: number, ...children: readonly Child[]): Uint8Array {
  const parts = children.filter((child) => child !== undefined);
  const size = parts.reduce((sum, part) => sum + part.length, 0);
  return concatBytes([header(id, size), ...parts]);
}

/** The same as {@link element}, but left out when it would be empty. */
export function optional(id: number, ...children: readonly Child[]): Child {
  return children.some((child) => child?.length) ? element(id, ...children) : undefined;
}

function integer(id: number, value: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  putInteger(bytes, 0, value, length);
  return element(id, bytes);
}

export function uint(id: number, value: number | undefined): Child {
  return value === undefined ? undefined : integer(id, value, uintLength(value));
}

export function int(id: number, value: number | undefined): Child {
  return value === undefined ? undefined : integer(id, value, uintLength(Math.abs(value) * 2));
}

export function float(id: number, value: number | undefined): Child {
  if (value === undefined) return undefined;
  const bytes = new Uint8Array(8);
  new DataView(bytes.buffer).setFloat64(0, value);
  return element(id, bytes);
}

export function text(id: number, value: string | undefined): Child {
  return value ? element(id, new TextEncoder().encode(value)) : undefined;
}

/** The start of a Void element that takes up `length` bytes in all, which is at least 9. */
export function voidHeader(length: number): Uint8Array {
  return header(Id.Void, length - 9, 8);
}

/** `content`, then a Void element that brings it to `length` bytes. */
export function padded(length: number, content: Uint8Array = new Uint8Array(0)): Uint8Array {
  const bytes = new Uint8Array(length);
  bytes.set(content);
  bytes.set(voidHeader(length - content.length), content.length);
  return bytes;
}
