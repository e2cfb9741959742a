/** Whether the bytes at `offset` are the Latin-1 text `magic`. */
export function hasMagic(data: Uint8Array, magic: string, offset = 0): boolean {
  for (let i = 0; i < magic.length; i++) if (data[offset + i] !== magic.charCodeAt(i)) return false;
  return true;
}

/** The bytes of a Latin-1 identifier. */
export function magicBytes(magic: string): Uint8Array {
  return Uint8Array.from(magic, (character) => character.charCodeAt(0));
}

/** A DataView of the same bytes. Reading past its end throws a RangeError. */
export function viewOf(data: Uint8Array): DataView {
  return new DataView(data.buffer, data.byteOffset, data.byteLength);
}
