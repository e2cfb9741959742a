import { BitReader } from "@sdk/bits";
import { Caps } from "@sdk/caps";
import { check, reading } from "../error.js";
import { hasMagic } from "../magic.js";
import type { ColorInfo } from "./color.js";
import { type VideoInfo, videoCaps } from "./video-info.js";

/** A VPCodecConfigurationRecord, for VP8 or VP9. */
export interface VpxConfig {
  profile: number;
  /** Ten times the level. */
  level: number;
  bitDepth: number;
  /** 0 and 1 are 4:2:0, 2 is 4:2:2 and 3 is 4:4:4. */
  chromaSubsampling: number;
  color: ColorInfo;
}

/** The start of a VP8 or VP9 frame. Only a key frame gives the optional fields. */
export interface VpxFrameHeader extends Partial<Omit<VpxConfig, "level">> {
  keyFrame: boolean;
  shown: boolean;
  profile: number;
  width?: number;
  height?: number;
}

/** Whether a VP8 frame is a key frame. */
export function isVp8KeyFrame(frame: Uint8Array): boolean {
  return (frame[0]! & 1) === 0 && hasMagic(frame, "\x9d\x01\x2a", 3);
}

/** Reads the start of a VP8 frame (RFC 6386, 9.1). */
export function parseVp8FrameHeader(frame: Uint8Array): VpxFrameHeader {
  check(frame.length >= 3, "The VP8 frame is cut short");
  const header = { keyFrame: (frame[0]! & 1) === 0, shown: (frame[0]! & 16) !== 0, profile: (frame[0]! >> 1) & 7 };
  if (!header.keyFrame) return header;
  check(frame.length >= 10 && isVp8KeyFrame(frame), "The VP8 key frame is cut short or has no start code");
  const size = (at: number): number => frame[at]! | ((frame[at + 1]! & 63) << 8);
  return { ...header, width: size(6), height: size(8), bitDepth: 8, chromaSubsampling: 1 };
}

/** Whether a VP9 frame or superframe opens with a key frame. */
export function isVp9KeyFrame(frame: Uint8Array): boolean {
  const first = frame[0] ?? 0;
  return first >> 6 === 2 && (first & ((first & 0x30) === 0x30 ? 6 : 12)) === 0;
}

/** H.273 matrix coefficients, by VP9's color_space. */
const MATRICES = [2, 5, 1, 6, 7, 9, 2, 0];

/** Reads the start of a VP9 frame's uncompressed header (VP9 specification, 6.2). */
export function parseVp9FrameHeader(frame: Uint8Array): VpxFrameHeader {
  return reading("VP9 frame header", () => {
    const bits = new BitReader(frame);
    check(bits.getBits(2) === 2, "The VP9 frame has no frame marker");
    const profile = bits.getBits(1) + 2 * bits.getBits(1);
    if (profile === 3) bits.skip(1);
    if (bits.getFlag()) return { keyFrame: false, shown: true, profile };
    const header = { keyFrame: !bits.getFlag(), shown: bits.getFlag(), profile };
    if (!header.keyFrame) return header;
    check((bits.getBits(25) & 0xffffff) === 0x498342, "The VP9 key frame has no sync code");
    const bitDepth = profile < 2 ? 8 : bits.getFlag() ? 12 : 10;
    const matrix = MATRICES[bits.getBits(3)]!;
    const color = { primaries: 2, transfer: 2, matrix, fullRange: matrix === 0 || bits.getFlag() };
    const subsampling = profile & 1 ? bits.getBits(matrix === 0 ? 1 : 3) >> 1 : 3;
    const chromaSubsampling = subsampling === 3 ? 1 : subsampling === 2 ? 2 : 3;
    return { ...header, bitDepth, color, chromaSubsampling, width: bits.getBits(16) + 1, height: bits.getBits(16) + 1 };
  });
}

/** Each VP9 level, with its largest picture and its most luma samples per second. */
const LEVELS = [
  [10, 36864, 829440],
  [11, 73728, 2764800],
  [20, 122880, 4608000],
  [21, 245760, 9216000],
  [30, 552960, 20736000],
  [31, 983040, 36864000],
  [40, 2228224, 83558400],
  [41, 2228224, 160432128],
  [50, 8912896, 311951360],
  [51, 8912896, 588251136],
  [52, 8912896, 1176502272],
  [60, 35651584, 1176502272],
  [61, 35651584, 2353004544],
] as const;

/** The configuration for a stream that came with none. What the container says in `info` wins over the key frame. */
export function vpxConfig(keyFrame: Partial<VpxFrameHeader>, info: VideoInfo = {}): VpxConfig {
  const area = (info.width ?? keyFrame.width ?? 0) * (info.height ?? keyFrame.height ?? 0);
  const rate = area * Number(info.frameRate ?? 0);
  const color = info.color ?? keyFrame.color ?? { primaries: 2, transfer: 2, matrix: 2 };
  return {
    profile: keyFrame.profile ?? 0,
    level: LEVELS.find(([, maxArea, maxRate]) => area <= maxArea && rate <= maxRate)?.[0] ?? 62,
    bitDepth: keyFrame.bitDepth ?? 8,
    chromaSubsampling: keyFrame.chromaSubsampling ?? 1,
    color: { ...color, fullRange: color.fullRange ?? keyFrame.color?.fullRange ?? false },
  };
}

/** Reads the payload of a vpcC box, which starts with its version and flags. */
export function parseVpcC(data: Uint8Array): VpxConfig {
  check(data.length >= 10 && data[0]! <= 1, "The vpcC record is cut short or has an unknown version");
  const common = { profile: data[4]!, level: data[5]!, bitDepth: data[6]! >> 4 };
  if (data[0] === 0) {
    const color = { primaries: 2, transfer: 2, matrix: MATRICES[data[6]! & 7]!, fullRange: (data[7]! & 1) === 1 };
    return { ...common, chromaSubsampling: (data[7]! >> 4) & 7, color };
  }
  const color = { primaries: data[7]!, transfer: data[8]!, matrix: data[9]!, fullRange: (data[6]! & 1) === 1 };
  return { ...common, chromaSubsampling: (data[6]! >> 1) & 7, color };
}

/** Writes the 12-byte payload of a vpcC box, with its version and flags. */
export function buildVpcC({ profile, level, bitDepth, chromaSubsampling, color }: VpxConfig): Uint8Array {
  const packed = (bitDepth << 4) | (chromaSubsampling << 1) | (color.fullRange ? 1 : 0);
  return Uint8Array.of(1, 0, 0, 0, profile, level, packed, color.primaries, color.transfer, color.matrix, 0, 0);
}

/** The caps of VP8, with a vpcC payload if there is one. */
export function vp8Caps(vpcC?: Uint8Array): Caps {
  return vpxCaps("video/x-vp8", vpcC);
}

/** The caps of VP9, with a vpcC payload if there is one. */
export function vp9Caps(vpcC?: Uint8Array): Caps {
  return vpxCaps("video/x-vp9", vpcC);
}

function vpxCaps(name: string, vpcC: Uint8Array | undefined): Caps {
  return videoCaps(Caps.of(name, { codec_data: vpcC }), { color: vpcC && parseVpcC(vpcC).color });
}
