import type { BitReader } from "@sdk/bits";
import { attempt, check, reading } from "../error.js";
import { bounded, payloadBits, skipCodes } from "./nal.js";
import { ratio, type VideoInfo } from "./video-info.js";
import { readCrop, readVuiStart } from "./vui.js";

/** The types of H.265 NAL unit, which are `(unit[0] >> 1) & 63`. Slices are below 32. */
export const H265NalType = {
  BlaWLp: 16,
  IdrWRadl: 19,
  IdrNLp: 20,
  Cra: 21,
  Vps: 32,
  Sps: 33,
  Pps: 34,
  Delimiter: 35,
  EndOfSequence: 36,
  EndOfStream: 37,
  Filler: 38,
  PrefixSei: 39,
  SuffixSei: 40,
} as const;

/** The start of an H.265 video parameter set. */
export interface H265Vps {
  id: number;
  maxLayers: number;
  maxSubLayers: number;
}

/** An H.265 sequence parameter set (ITU-T H.265, 7.3.2.2). The size is cropped. */
export interface H265Sps extends VideoInfo {
  id: number;
  vpsId: number;
  maxSubLayers: number;
  temporalIdNesting: boolean;
  /** The 12 general bytes of profile_tier_level, as hvcC repeats them. */
  profileTierLevel: Uint8Array;
  profile: number;
  level: number;
  width: number;
  height: number;
  chromaFormat: number;
  separateColourPlane: boolean;
  bitDepthLuma: number;
  bitDepthChroma: number;
  log2MaxPicOrderCntLsb: number;
  /** The most pictures that precede one in decoding order and follow it in output order. */
  maxNumReorderFrames: number;
}

/** The start of an H.265 picture parameter set: what the first slice's header depends on. */
export interface H265Pps {
  id: number;
  spsId: number;
  outputFlagPresent: boolean;
  numExtraSliceHeaderBits: number;
}

/** Reads a video parameter set from its whole NAL unit. */
export function parseH265Vps(unit: Uint8Array): H265Vps {
  return reading("H.265 video parameter set", () => {
    const bits = payloadBits(unit, 2, 8);
    return { id: bits.getBits(4), maxLayers: (bits.getBits(8) & 63) + 1, maxSubLayers: bits.getBits(3) + 1 };
  });
}

function skipSubLayerProfiles(bits: BitReader, count: number): void {
  if (count === 0) return;
  const flags = bits.getBits(16);
  for (let i = 0; i < count; i++) bits.skip(((flags >> (15 - 2 * i)) & 1) * 88 + ((flags >> (14 - 2 * i)) & 1) * 8);
}

function skipScalingLists(bits: BitReader): void {
  for (let size = 0; size < 4; size++) {
    for (let matrix = 0; matrix < 6; matrix += size === 3 ? 3 : 1) {
      skipCodes(bits, bits.getFlag() ? (size === 0 ? 16 : size === 1 ? 64 : 65) : 1);
    }
  }
}

/** A set may be predicted from the one before it, whose deltas are therefore kept, in the order of 7.4.8. */
function skipShortTermSets(bits: BitReader): void {
  let deltas: number[] = [];
  for (let set = 0, count = bounded(bits, 64, "num_short_term_ref_pic_sets"); set < count; set++) {
    if (set > 0 && bits.getFlag()) {
      const shift = (bits.getFlag() ? -1 : 1) * (bits.getExpGolomb() + 1);
      deltas = [...deltas, 0]
        .filter(() => bits.getFlag() || bits.getFlag())
        .map((delta) => delta + shift)
        .filter((delta) => delta !== 0)
        .sort((a, b) => Math.sign(a) - Math.sign(b) || Math.abs(a) - Math.abs(b));
      continue;
    }
    const counts = [bounded(bits, 16, "num_negative_pics"), bounded(bits, 16, "num_positive_pics")];
    deltas = [];
    for (const [side, pictures] of counts.entries()) {
      for (let i = 0, distance = 0; i < pictures; i++) {
        distance += bits.getExpGolomb() + 1;
        deltas.push(side ? distance : -distance);
        bits.skip(1);
      }
    }
  }
}

function readToVuiTiming(bits: BitReader, sps: H265Sps): void {
  skipCodes(bits, 6);
  if (bits.getFlag() && bits.getFlag()) skipScalingLists(bits);
  if (bits.getBits(3) & 1) {
    bits.skip(8);
    skipCodes(bits, 2);
    bits.skip(1);
  }
  skipShortTermSets(bits);
  if (bits.getFlag()) bits.skip(bounded(bits, 32, "num_long_term_ref_pics_sps") * (sps.log2MaxPicOrderCntLsb + 1));
  if (!(bits.getBits(3) & 1)) return;
  readVuiStart(bits, sps);
  if (bits.getBits(4) & 1) skipCodes(bits, 4);
  if (!bits.getFlag()) return;
  const tick = bits.getBits(32);
  sps.frameRate = ratio(bits.getBits(32), tick);
}

/** Reads a base-layer sequence parameter set from its whole NAL unit. */
export function parseH265Sps(unit: Uint8Array): H265Sps {
  return reading("H.265 sequence parameter set", () => {
    const bits = payloadBits(unit, 2);
    const vpsId = bits.getBits(4);
    const maxSubLayers = bits.getBits(3) + 1;
    check(maxSubLayers <= 7, "The H.265 sequence parameter set has too many sub-layers");
    const temporalIdNesting = bits.getFlag();
    const profileTierLevel = bits.getBytes(12);
    skipSubLayerProfiles(bits, maxSubLayers - 1);
    const id = bounded(bits, 15, "sps_seq_parameter_set_id");
    const chromaFormat = bounded(bits, 3, "chroma_format_idc");
    const separateColourPlane = chromaFormat === 3 && bits.getFlag();
    const codedWidth = bounded(bits, 65535, "pic_width_in_luma_samples");
    const codedHeight = bounded(bits, 65535, "pic_height_in_luma_samples");
    const [cropX, cropY] = readCrop(bits, chromaFormat);
    const [width, height] = [codedWidth - cropX, codedHeight - cropY];
    check(width > 0 && height > 0, "The H.265 conformance window leaves no picture");
    const bitDepthLuma = bounded(bits, 8, "bit_depth_luma_minus8") + 8;
    const bitDepthChroma = bounded(bits, 8, "bit_depth_chroma_minus8") + 8;
    const log2MaxPicOrderCntLsb = bounded(bits, 12, "log2_max_pic_order_cnt_lsb_minus4") + 4;
    skipCodes(bits, bits.getFlag() ? 3 * maxSubLayers - 2 : 1);
    const maxNumReorderFrames = bounded(bits, 16, "sps_max_num_reorder_pics");
    skipCodes(bits, 1);
    const sps: H265Sps = {
      id,
      vpsId,
      maxSubLayers,
      temporalIdNesting,
      profileTierLevel,
      profile: profileTierLevel[0]! & 31,
      level: profileTierLevel[11]!,
      width,
      height,
      chromaFormat,
      separateColourPlane,
      bitDepthLuma,
      bitDepthChroma,
      log2MaxPicOrderCntLsb,
      maxNumReorderFrames,
    };
    // The rest only describes the picture, so a stream with a faulty VUI can still be framed and copied.
    attempt(() => readToVuiTiming(bits, sps));
    return sps;
  });
}

/** Reads a picture parameter set from its whole NAL unit. */
export function parseH265Pps(unit: Uint8Array): H265Pps {
  return reading("H.265 picture parameter set", () => {
    const bits = payloadBits(unit, 2, 16);
    return {
      id: bounded(bits, 63, "pps_pic_parameter_set_id"),
      spsId: bounded(bits, 15, "pps_seq_parameter_set_id"),
      outputFlagPresent: (bits.getBits(2) & 1) === 1,
      numExtraSliceHeaderBits: bits.getBits(3),
    };
  });
}
