import { type PartReader, type Seal, split } from "./part.js";

/** The master elements with IDs shorter than four bytes. Those with four are all masters. */
const MASTERS = new Set([
  0x4dbb, 0xa0, 0x75a1, 0xa6, 0xae, 0xe0, 0xe1, 0x55b0, 0x55d0, 0x7670, 0x41e4, 0x6d80, 0x6240, 0x5034, 0x5035, 0xbb,
  0xb7, 0x61a7, 0x45b9, 0xb6, 0x80, 0x7373, 0x63c0, 0x67c8,
]);

const widthOf = (first: number | undefined): number => Math.clz32(first ?? 0) - 23;

/** Keeps the width of the size where it can, so that seek heads and cues stay right. A negative size is "unknown". */
function sealAt(least: number): Seal {
  return (head, body, size) => {
    let width = least;
    while (width < 8 && size >= 2 ** (7 * width) - 1) width++;
    const field = Buffer.alloc(8);
    field.writeBigUInt64BE(BigInt.asUintN(7 * width, BigInt(size)) | (1n << BigInt(7 * width)));
    return Buffer.concat([head, field.subarray(8 - width), body]);
  };
}

/** EBML elements. */
export const readElement: PartReader = (data) => {
  const idWidth = widthOf(data[0]);
  const width = widthOf(data[idWidth]);
  const start = idWidth + width;
  if (idWidth > 4 || width > 8 || start > data.length) return undefined;
  let size = data[idWidth]! & (0xff >> width);
  for (let at = idWidth + 1; at < start; at++) size = size * 256 + data[at]!;
  const id = data.readUIntBE(0, idWidth);
  const bytes = data.subarray(start, start + size);
  const body = idWidth === 4 || MASTERS.has(id) ? split(bytes, readElement) : bytes;
  const part = { kind: id.toString(16), head: data.subarray(0, idWidth), body, seal: sealAt(width) };
  return [size >= 2 ** (7 * width) - 1 ? { ...part, claim: -1 } : part, start + bytes.length];
};
