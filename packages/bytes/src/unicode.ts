/** The encodings of Unicode. */
export type UnicodeEncoding = "utf-8" | "utf-16le" | "utf-16be" | "utf-32le" | "utf-32be";

const decoders: Partial<Record<UnicodeEncoding, TextDecoder>> = {};

/** Decodes every byte as it stands: bad sequences become U+FFFD, and a byte-order mark stays as U+FEFF. */
export function decodeUnicode(data: Uint8Array, encoding: UnicodeEncoding): string {
  if (encoding === "utf-32le" || encoding === "utf-32be") return decodeUtf32(data, encoding === "utf-32le");
  const decoder = (decoders[encoding] ??= new TextDecoder(encoding, { ignoreBOM: true }));
  // Browsers refuse to decode shared memory.
  return decoder.decode(data.buffer instanceof ArrayBuffer ? data : new Uint8Array(data));
}

function decodeUtf32(data: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  let text = "";
  for (let at = 0; at < data.length; at += 4) {
    const point = at + 4 > data.length ? 0xfffd : view.getUint32(at, littleEndian);
    text += String.fromCodePoint(point > 0x10ffff || point >> 11 === 0x1b ? 0xfffd : point);
  }
  return text;
}
