import type { BitReader } from "@sdk/bits";
import { skipCodes } from "./nal.js";
import { ratio, type VideoInfo } from "./video-info.js";

/** Sample aspect ratios by aspect_ratio_idc. MPEG-4 Visual shares the first five. */
export const ASPECTS: readonly (readonly [number, number])[] = [
  [0, 0],
  [1, 1],
  [12, 11],
  [10, 11],
  [16, 11],
  [40, 33],
  [24, 11],
  [20, 11],
  [32, 11],
  [80, 33],
  [18, 11],
  [15, 11],
  [64, 33],
  [160, 99],
  [4, 3],
  [3, 2],
  [2, 1],
];

/** Reads the start of the video usability information, which H.264 and H.265 share. */
export function readVuiStart(bits: BitReader, info: VideoInfo): void {
  if (bits.getFlag()) {
    const index = bits.getBits(8);
    const [width, height] = index === 255 ? [bits.getBits(16), bits.getBits(16)] : (ASPECTS[index] ?? [0, 0]);
    info.pixelAspectRatio = ratio(width, height);
  }
  if (bits.getFlag()) bits.skip(1);
  if (bits.getFlag()) {
    const fullRange = (bits.getBits(4) & 1) === 1;
    const codes = bits.getFlag() ? bits.getBits(24) : 0x020202;
    info.color = { primaries: codes >> 16, transfer: (codes >> 8) & 255, matrix: codes & 255, fullRange };
  }
  if (bits.getFlag()) skipCodes(bits, 2);
}

/** Reads a cropping window, and gives the luma samples that it takes from the width and the height. */
export function readCrop(bits: BitReader, chromaFormat: number): [number, number] {
  if (!bits.getFlag()) return [0, 0];
  const across = (bits.getExpGolomb() + bits.getExpGolomb()) * (chromaFormat === 1 || chromaFormat === 2 ? 2 : 1);
  return [across, (bits.getExpGolomb() + bits.getExpGolomb()) * (chromaFormat === 1 ? 2 : 1)];
}
