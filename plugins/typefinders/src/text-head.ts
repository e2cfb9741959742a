import type { TypefindInput } from "@sdk/typefind";
import { u16be, u16le, u32be, u32le } from "./fields.js";

/** The start of the content as text, up to the first character that text does not have. */
export interface TextHead {
  /** Without the byte-order mark. Bytes of a legacy code page are U+FFFD. */
  readonly text: string;
  /** Bytes in a code unit. */
  readonly width: number;
  readonly isBigEndian: boolean;
  readonly hasMark: boolean;
  /** Whether nothing but text was seen. */
  readonly isClean: boolean;
  /** Whether there may be more text than was asked for. */
  readonly isPartial: boolean;
}

/** Bell to carriage return, DOS's end of file and escape. */
const ALLOWED_CONTROLS = 0x0c003f80;
const isControl = (unit: number): boolean => unit < 32 && !((ALLOWED_CONTROLS >> unit) & 1);

function encodingOf(b: Uint8Array): [width: number, isBigEndian: boolean, markSize: number] {
  if (b.length >= 4 && u32le(b, 0) === 0xfeff) return [4, false, 4];
  if (u32be(b, 0) === 0xfeff) return [4, true, 4];
  if (u16le(b, 0) === 0xfeff) return [2, false, 2];
  if (u16be(b, 0) === 0xfeff) return [2, true, 2];
  if (u32be(b, 0) >>> 8 === 0xefbbbf) return [1, false, 3];
  // With no mark, UTF-16 shows in the zeros beside its first characters.
  for (const high of [0, 1]) {
    if ([0, 2, 4, 6].every((at) => b[at + high] === 0 && b[at + 1 - high])) return [2, high === 0, 0];
  }
  return [1, false, 0];
}

let utf8: TextDecoder | undefined;

function decodeNarrow(b: Uint8Array, start: number): [text: string, end: number] {
  let end = start;
  while (end < b.length && !isControl(b[end]!)) end++;
  utf8 ??= new TextDecoder();
  return [utf8.decode(b.subarray(start, end)), end];
}

function decodeWide(b: Uint8Array, start: number, width: number, isBigEndian: boolean): [text: string, end: number] {
  const read = width === 2 ? (isBigEndian ? u16be : u16le) : isBigEndian ? u32be : u32le;
  let text = "";
  let end = start;
  for (let needsLow = false; end + width <= b.length; end += width) {
    const unit = read(b, end);
    if (isControl(unit) || unit > 0x10ffff || unit === 0xffff || needsLow !== (unit >> 10 === 0x37)) break;
    needsLow = unit >> 10 === 0x36;
    text += String.fromCodePoint(unit);
  }
  return [text, end];
}

/** Decodes up to `size` bytes, in whichever encoding they show. */
export function textHead(input: TypefindInput, size: number): TextHead {
  // Binary content nearly always gives itself away at once, and then nothing more is read.
  const first = input.peek(0, 512);
  const [width, isBigEndian, markSize] = encodingOf(first);
  const decode = (b: Uint8Array): [string, number] =>
    width === 1 ? decodeNarrow(b, markSize) : decodeWide(b, markSize, width, isBigEndian);
  let bytes = first;
  let [text, end] = decode(first);
  if (end === 512) {
    bytes = input.peek(0, size);
    [text, end] = decode(bytes);
  }
  return {
    text,
    width,
    isBigEndian,
    hasMark: markSize > 0,
    isClean: end + width > bytes.length,
    isPartial: end === size,
  };
}
