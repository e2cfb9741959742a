import { concatBytes } from "@sdk/bytes";
import { Caps } from "@sdk/caps";
import { CodecError, check } from "../error.js";
import { hasMagic, magicBytes, viewOf } from "../magic.js";

/** The types of FLAC metadata block (RFC 9639, 8.1). */
export const FlacBlockType = {
  StreamInfo: 0,
  Padding: 1,
  Application: 2,
  SeekTable: 3,
  VorbisComment: 4,
  CueSheet: 5,
  Picture: 6,
} as const;

/** A FLAC metadata block, without its 4-byte header. */
export interface FlacBlock {
  type: number;
  data: Uint8Array;
}

/** The STREAMINFO block. A frame size, `totalSamples` or `md5` of zero is unknown. */
export interface FlacStreamInfo {
  minBlockSize: number;
  maxBlockSize: number;
  minFrameSize: number;
  maxFrameSize: number;
  sampleRate: number;
  channels: number;
  bitDepth: number;
  totalSamples: number;
  md5: Uint8Array;
}

/** Reads the 4-byte header of a metadata block. `size` does not count the header. */
export function parseFlacBlockHeader(data: Uint8Array, offset = 0): { type: number; last: boolean; size: number } {
  check(offset + 4 <= data.length, "A FLAC metadata block is cut short");
  return { type: data[offset]! & 127, last: data[offset]! > 127, size: viewOf(data).getUint32(offset) & 0xffffff };
}

/** Splits metadata blocks, up to the last one. They may follow `fLaC` or Ogg FLAC's prefix. */
export function parseFlacBlocks(data: Uint8Array): FlacBlock[] {
  let at = hasMagic(data, "\x7fFLAC") ? 13 : hasMagic(data, "fLaC") ? 4 : 0;
  const blocks: FlacBlock[] = [];
  while (at < data.length) {
    if (blocks.length === 0xffff) throw new CodecError("limit", "The FLAC metadata has over 65535 blocks");
    const { type, last, size } = parseFlacBlockHeader(data, at);
    at += 4 + size;
    check(at <= data.length, "A FLAC metadata block is cut short");
    blocks.push({ type, data: data.subarray(at - size, at) });
    if (last) break;
  }
  return blocks;
}

function withHeaders(blocks: readonly FlacBlock[]): Uint8Array[] {
  return blocks.map(({ type, data }, i) => {
    const size = data.length;
    if (size > 0xffffff) throw new CodecError("limit", `A FLAC metadata block holds under 16 MiB, not ${size} bytes`);
    return concatBytes([Uint8Array.of(type | (i === blocks.length - 1 ? 128 : 0), size >> 16, size >> 8, size), data]);
  });
}

/** Joins metadata blocks and marks the last one. `fLaC` is not written. */
export function buildFlacBlocks(blocks: readonly FlacBlock[]): Uint8Array {
  return concatBytes(withHeaders(blocks));
}

/** Reads the 34 bytes of STREAMINFO. */
export function parseFlacStreamInfo(data: Uint8Array): FlacStreamInfo {
  check(data.length >= 34, "The FLAC STREAMINFO block is cut short");
  const view = viewOf(data);
  const packed = view.getUint32(10);
  check(packed >>> 12, "The FLAC STREAMINFO block has no sample rate");
  return {
    minBlockSize: view.getUint16(0),
    maxBlockSize: view.getUint16(2),
    minFrameSize: view.getUint32(4) >>> 8,
    maxFrameSize: view.getUint32(7) >>> 8,
    sampleRate: packed >>> 12,
    channels: ((packed >> 9) & 7) + 1,
    bitDepth: ((packed >> 4) & 31) + 1,
    totalSamples: (packed & 15) * 2 ** 32 + view.getUint32(14),
    md5: data.subarray(18, 34),
  };
}

/** Writes the 34 bytes of STREAMINFO. */
export function buildFlacStreamInfo(info: FlacStreamInfo): Uint8Array {
  const data = new Uint8Array(34);
  const view = viewOf(data);
  const total = info.totalSamples < 2 ** 36 ? info.totalSamples : 0;
  view.setUint16(0, info.minBlockSize);
  view.setUint16(2, info.maxBlockSize);
  view.setUint32(4, info.minFrameSize << 8);
  view.setUint32(7, info.maxFrameSize << 8);
  view.setUint32(
    10,
    (info.sampleRate << 12) | ((info.channels - 1) << 9) | ((info.bitDepth - 1) << 4) | (total / 2 ** 32),
  );
  view.setUint32(14, total >>> 0);
  data.set(info.md5, 18);
  return data;
}

/** The caps of FLAC, from metadata blocks that start with STREAMINFO. Padding, seek tables and pictures are left out. */
export function flacCaps(blocks: readonly FlacBlock[]): Caps {
  check(blocks[0]?.type === FlacBlockType.StreamInfo, "The FLAC metadata does not start with STREAMINFO");
  const { sampleRate, channels } = parseFlacStreamInfo(blocks[0].data);
  const dropped: number[] = [FlacBlockType.Padding, FlacBlockType.SeekTable, FlacBlockType.Picture];
  const kept = blocks.filter(({ type }) => !dropped.includes(type));
  const [first, ...rest] = withHeaders(kept);
  const count = Uint8Array.of(rest.length >> 8, rest.length);
  const head = concatBytes([magicBytes("\x7fFLAC\x01\0"), count, magicBytes("fLaC"), first!]);
  return Caps.of("audio/x-flac", { framed: true, rate: sampleRate, channels, streamheader: [head, ...rest] });
}

/** The metadata blocks in FLAC caps, STREAMINFO first. */
export function flacBlocks(caps: Caps): [FlacBlock, ...FlacBlock[]] {
  const [first, ...rest] = (caps.getBuffers("streamheader") ?? []).flatMap((header) => parseFlacBlocks(header));
  check(first?.type === FlacBlockType.StreamInfo, "The FLAC caps have no STREAMINFO in their streamheader");
  return [first, ...rest];
}
