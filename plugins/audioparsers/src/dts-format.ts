import { BitReader, BitWriter } from "@sdk/bits";
import { type AudioFrameHeader, parseDtsExtensionHeader, parseDtsHeader, parseDtsSubstreamHeader } from "@sdk/codecs";
import type { FrameFormat } from "./frame-format.js";

/** A DTS frame, and how it is stored. */
export interface DtsFrame extends AudioFrameHeader {
  /** The bits used of each 16-bit word, when they are not 16 in big-endian order. Audio CDs use 14. */
  readonly packing?: { readonly depth: number; readonly isLittleEndian: boolean };
  /** Set for an extension substream with no core, as in DTS Express. */
  readonly isCoreless?: true;
}

const HEADER_SIZE = 64;
const PACKINGS: Readonly<Record<number, DtsFrame["packing"]>> = {
  0xfe7f0180: { depth: 16, isLittleEndian: true },
  0x1fffe800: { depth: 14, isLittleEndian: false },
  0xff1f00e8: { depth: 14, isLittleEndian: true },
};

function parsePacked(data: Uint8Array, at: number): DtsFrame | undefined {
  if (at + 16 > data.length) return undefined;
  const words = new BitReader(data.subarray(at, at + 16));
  const packing = PACKINGS[words.peekBits(32)];
  if (!packing) return undefined;
  const plain = new BitWriter();
  while (words.remaining > 0) {
    const [a, b] = [words.getBits(8), words.getBits(8)];
    plain.putBits((packing.isLittleEndian ? (b << 8) | a : (a << 8) | b) % 2 ** packing.depth, packing.depth);
  }
  const header = parseDtsHeader(plain.take());
  return header && { ...header, size: 2 * Math.floor((header.size * 8) / packing.depth), packing };
}

/** DTS: core frames in any of their four packings, with or without DTS-HD extension substreams. */
export const dtsFormat: FrameFormat<DtsFrame> = {
  headerSize: HEADER_SIZE,
  // The sync word has 32 bits, and frames may have padding between them.
  proof: 1,
  parse(data, at, previous) {
    const [byte, second] = [data[at], data[at + 1]];
    if (byte === 0x7f) return parseDtsHeader(data, at);
    if (byte === 0x64 && second === 0x58 && (!previous || previous.isCoreless)) {
      const header = parseDtsSubstreamHeader(data.subarray(at, at + HEADER_SIZE));
      const size = parseDtsExtensionHeader(data, at)?.size;
      const known = header ?? previous;
      return size && known ? { ...known, size, isCoreless: true } : undefined;
    }
    const isPacked =
      byte === 0xfe ? second === 0x7f : byte === 0x1f ? second === 0xff : byte === 0xff && second === 0x1f;
    return isPacked ? parsePacked(data, at) : undefined;
  },
  matches: (a, b) => a.sampleRate === b.sampleRate && a.packing === b.packing && a.isCoreless === b.isCoreless,
  continuation(data, at, first) {
    // An extension starts on a 4-byte boundary of its packet. One with the index 0 and no core starts a packet.
    const padding = data[at] === 0x64 ? 0 : -first.size & 3;
    const size = parseDtsExtensionHeader(data, at + padding)?.size;
    return size && !(first.isCoreless && data[at + padding + 5]! >> 6 === 0) ? padding + size : 0;
  },
};
