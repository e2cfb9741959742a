import type { BitReader } from "@sdk/bits";
import { attempt, check, reading } from "../error.js";
import { bounded, payloadBits, skipCodes } from "./nal.js";
import { ratio, type VideoInfo } from "./video-info.js";
import { readCrop, readVuiStart } from "./vui.js";

/** The types of H.264 NAL unit, in the low five bits of its first byte. */
export const H264NalType = {
  Slice: 1,
  PartitionA: 2,
  Idr: 5,
  Sei: 6,
  Sps: 7,
  Pps: 8,
  Delimiter: 9,
  EndOfSequence: 10,
  EndOfStream: 11,
  Filler: 12,
  SpsExtension: 13,
} as const;

const HIGH_PROFILES = [100, 110, 122, 244, 44, 83, 86, 118, 128, 138, 139, 134, 135, 144];

/** An H.264 sequence parameter set (ITU-T H.264, 7.3.2.1). The size is cropped. */
export interface H264Sps extends VideoInfo {
  id: number;
  profile: number;
  constraints: number;
  level: number;
  width: number;
  height: number;
  chromaFormat: number;
  separateColourPlane: boolean;
  bitDepthLuma: number;
  bitDepthChroma: number;
  log2MaxFrameNum: number;
  picOrderCntType: number;
  log2MaxPicOrderCntLsb: number;
  deltaPicOrderAlwaysZero: boolean;
  offsetForNonRefPic: number;
  offsetForTopToBottomField: number;
  offsetForRefFrame: number[];
  maxNumRefFrames: number;
  frameMbsOnly: boolean;
  /** The most frames that precede one in decoding order and follow it in output order, if the stream says. */
  maxNumReorderFrames?: number;
}

/** The start of an H.264 picture parameter set: what slice headers depend on. */
export interface H264Pps {
  id: number;
  spsId: number;
  bottomFieldPicOrderInFramePresent: boolean;
  numRefIdxDefaultActive: readonly [number, number];
  weightedPred: boolean;
  weightedBipredIdc: number;
  redundantPicCntPresent: boolean;
}

function skipScalingLists(bits: BitReader, count: number): void {
  for (let list = 0; list < count; list++) {
    if (!bits.getFlag()) continue;
    for (let i = list < 6 ? 16 : 64, scale = 8; i > 0 && scale !== 0; i--)
      scale = (scale + bits.getSignedExpGolomb()) & 255;
  }
}

function skipHrd(bits: BitReader): boolean {
  if (!bits.getFlag()) return false;
  const count = bounded(bits, 31, "cpb_cnt_minus1") + 1;
  bits.skip(8);
  for (let i = 0; i < count; i++) {
    skipCodes(bits, 2);
    bits.skip(1);
  }
  bits.skip(20);
  return true;
}

function readVui(bits: BitReader, sps: H264Sps): void {
  if (!bits.getFlag()) return;
  readVuiStart(bits, sps);
  if (bits.getFlag()) {
    const tick = bits.getBits(32);
    sps.frameRate = ratio(bits.getBits(32), 2 * tick);
    bits.skip(1);
  }
  const hrd = [skipHrd(bits), skipHrd(bits)];
  bits.skip(hrd.includes(true) ? 2 : 1);
  if (!bits.getFlag()) return;
  bits.skip(1);
  skipCodes(bits, 4);
  sps.maxNumReorderFrames = bounded(bits, 16, "max_num_reorder_frames");
}

/** Reads a sequence parameter set from its whole NAL unit. */
export function parseH264Sps(unit: Uint8Array): H264Sps {
  return reading("H.264 sequence parameter set", () => {
    const bits = payloadBits(unit, 1);
    const [profile, constraints, level] = [bits.getBits(8), bits.getBits(8), bits.getBits(8)];
    const id = bounded(bits, 31, "seq_parameter_set_id");
    const high = HIGH_PROFILES.includes(profile);
    const chromaFormat = high ? bounded(bits, 3, "chroma_format_idc") : 1;
    const separateColourPlane = chromaFormat === 3 && bits.getFlag();
    const bitDepthLuma = high ? bounded(bits, 6, "bit_depth_luma_minus8") + 8 : 8;
    const bitDepthChroma = high ? bounded(bits, 6, "bit_depth_chroma_minus8") + 8 : 8;
    if (high && bits.getBits(2) & 1) skipScalingLists(bits, chromaFormat === 3 ? 12 : 8);
    const log2MaxFrameNum = bounded(bits, 12, "log2_max_frame_num_minus4") + 4;
    const picOrderCntType = bounded(bits, 2, "pic_order_cnt_type");
    const log2MaxPicOrderCntLsb =
      picOrderCntType === 0 ? bounded(bits, 12, "log2_max_pic_order_cnt_lsb_minus4") + 4 : 0;
    const cyclic = picOrderCntType === 1;
    const deltaPicOrderAlwaysZero = cyclic && bits.getFlag();
    const offsetForNonRefPic = cyclic ? bits.getSignedExpGolomb() : 0;
    const offsetForTopToBottomField = cyclic ? bits.getSignedExpGolomb() : 0;
    const cycle = cyclic ? bounded(bits, 255, "num_ref_frames_in_pic_order_cnt_cycle") : 0;
    const offsetForRefFrame = Array.from({ length: cycle }, () => bits.getSignedExpGolomb());
    const maxNumRefFrames = bits.getExpGolomb();
    bits.skip(1);
    const codedWidth = 16 * (bounded(bits, 4095, "pic_width_in_mbs_minus1") + 1);
    const mapHeight = 16 * (bounded(bits, 4095, "pic_height_in_map_units_minus1") + 1);
    const frameMbsOnly = bits.getFlag();
    bits.skip(frameMbsOnly ? 1 : 2);
    const [cropX, cropY] = readCrop(bits, chromaFormat);
    const [width, height] = [codedWidth - cropX, (mapHeight - cropY) * (frameMbsOnly ? 1 : 2)];
    check(width > 0 && height > 0, "The H.264 cropping window leaves no picture");
    const sps: H264Sps = {
      id,
      profile,
      constraints,
      level,
      width,
      height,
      chromaFormat,
      separateColourPlane,
      bitDepthLuma,
      bitDepthChroma,
      log2MaxFrameNum,
      picOrderCntType,
      log2MaxPicOrderCntLsb,
      deltaPicOrderAlwaysZero,
      offsetForNonRefPic,
      offsetForTopToBottomField,
      offsetForRefFrame,
      maxNumRefFrames,
      frameMbsOnly,
      maxNumReorderFrames: picOrderCntType === 2 ? 0 : undefined,
    };
    // Some cameras cut the VUI short, and decoders play their streams.
    attempt(() => readVui(bits, sps));
    return sps;
  });
}

function skipSliceGroups(bits: BitReader): void {
  const groups = bounded(bits, 7, "num_slice_groups_minus1") + 1;
  if (groups === 1) return;
  const type = bits.getExpGolomb();
  if (type === 0) skipCodes(bits, groups);
  else if (type === 2) skipCodes(bits, 2 * (groups - 1));
  else if (type === 6) bits.skip((bits.getExpGolomb() + 1) * Math.ceil(Math.log2(groups)));
  else if (type !== 1) {
    bits.skip(1);
    skipCodes(bits, 1);
  }
}

/** Reads a picture parameter set from its whole NAL unit. */
export function parseH264Pps(unit: Uint8Array): H264Pps {
  return reading("H.264 picture parameter set", () => {
    const bits = payloadBits(unit, 1);
    const id = bounded(bits, 255, "pic_parameter_set_id");
    const spsId = bounded(bits, 31, "seq_parameter_set_id");
    const bottomFieldPicOrderInFramePresent = (bits.getBits(2) & 1) === 1;
    skipSliceGroups(bits);
    const active = (): number => bounded(bits, 31, "num_ref_idx_default_active_minus1") + 1;
    const numRefIdxDefaultActive = [active(), active()] as const;
    const weightedPred = bits.getFlag();
    const weightedBipredIdc = bits.getBits(2);
    skipCodes(bits, 3);
    const redundantPicCntPresent = (bits.getBits(3) & 1) === 1;
    return {
      id,
      spsId,
      bottomFieldPicOrderInFramePresent,
      numRefIdxDefaultActive,
      weightedPred,
      weightedBipredIdc,
      redundantPicCntPresent,
    };
  });
}
