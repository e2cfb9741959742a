import { asBytes, type ByteSource, decodeUnicode, type UnicodeEncoding } from "@sdk/bytes";

/** The encodings that `decodeText` reads. `latin1` is ISO 8859-1 itself, where each byte is its own code point. */
export type TextEncoding = UnicodeEncoding | "latin1" | "windows-1252";

/** A byte-order mark: the encoding that it announces, and its size in bytes. */
export interface ByteOrderMark {
  encoding: UnicodeEncoding;
  size: number;
}

/** Bytes 0x80 to 0x9f of Windows-1252. Some versions of Node's TextDecoder read that encoding as Latin-1. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** Reads the byte-order mark that the data starts with, if it has one. */
export function detectByteOrderMark(data: ByteSource): ByteOrderMark | undefined {
  const [a, b, c, d] = asBytes(data);
  if (a === 0xff && b === 0xfe && c === 0 && d === 0) return { encoding: "utf-32le", size: 4 };
  if (a === 0 && b === 0 && c === 0xfe && d === 0xff) return { encoding: "utf-32be", size: 4 };
  if (a === 0xef && b === 0xbb && c === 0xbf) return { encoding: "utf-8", size: 3 };
  if (a === 0xff && b === 0xfe) return { encoding: "utf-16le", size: 2 };
  if (a === 0xfe && b === 0xff) return { encoding: "utf-16be", size: 2 };
  return undefined;
}

/** Decodes text in the encoding that its byte-order mark announces, or in `fallback` when it has none. */
export function decodeText(data: ByteSource, fallback: TextEncoding = "utf-8"): string {
  const encoding = detectByteOrderMark(data)?.encoding ?? fallback;
  // FF FE 00 00 is also an empty, terminated UTF-16 string.
  if (encoding === "utf-32le" && fallback.startsWith("utf-16")) return decodeUtf16(data);
  if (encoding === "latin1") return decodeLatin1(data);
  if (encoding === "windows-1252") return decodeWindows1252(data);
  return withoutMark(decodeUnicode(asBytes(data), encoding));
}

/** Decodes ISO 8859-1. */
export function decodeLatin1(data: ByteSource): string {
  return fromCodeUnits(asBytes(data));
}

/** Decodes Windows-1252, which is what most text labelled Latin-1 really is. */
export function decodeWindows1252(data: ByteSource): string {
  return decodeLatin1(data).replace(/[\x80-\x9f]/g, (control) => WINDOWS_1252[control.charCodeAt(0) - 0x80]!);
}

/** Decodes UTF-8 and drops a byte-order mark. Bad sequences become U+FFFD. */
export function decodeUtf8(data: ByteSource): string {
  return withoutMark(decodeUnicode(asBytes(data), "utf-8"));
}

/** Decodes UTF-16 in the order of its byte-order mark, or in `order` without one. Bad sequences become U+FFFD. */
export function decodeUtf16(data: ByteSource, order: "le" | "be" = "be"): string {
  const bytes = asBytes(data);
  const marked = detectByteOrderMark(bytes.subarray(0, 2))?.encoding;
  return withoutMark(decodeUnicode(bytes, marked ?? `utf-16${order}`));
}

/** Decodes UTF-32 in the order of its byte-order mark, or in `order` without one. Bad values become U+FFFD. */
export function decodeUtf32(data: ByteSource, order: "le" | "be" = "be"): string {
  const mark = detectByteOrderMark(data);
  return withoutMark(decodeUnicode(asBytes(data), mark?.size === 4 ? mark.encoding : `utf-32${order}`));
}

export function fromCodeUnits(units: Uint8Array | Uint16Array): string {
  // Engines limit the number of arguments in a call.
  const step = 8192;
  let text = "";
  for (let at = 0; at < units.length; at += step) {
    text += Reflect.apply(String.fromCharCode, undefined, units.length > step ? units.subarray(at, at + step) : units);
  }
  return text;
}

function withoutMark(text: string): string {
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}
