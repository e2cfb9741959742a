import type { BitReader } from "@sdk/bits";
import { attempt, reading } from "../error.js";
import { H264NalType, type H264Pps, type H264Sps } from "./h264-parameter-sets.js";
import { bounded, judgeUnits, payloadBits, removeEmulationPrevention, skipCodes } from "./nal.js";

/** The parameter sets seen so far, by id. */
export interface ParameterSets<Sps, Pps> {
  sps: ReadonlyMap<number, Sps>;
  pps: ReadonlyMap<number, Pps>;
}

/** What an H.264 slice header says of its picture and that picture's order (ITU-T H.264, 7.3.3). */
export interface H264SliceHeader {
  sps: H264Sps;
  ppsId: number;
  idr: boolean;
  reference: boolean;
  firstMb: number;
  /** 0 for P, 1 for B, 2 for I, 3 for SP and 4 for SI. */
  sliceType: number;
  frameNum: number;
  fieldPic: boolean;
  bottomField: boolean;
  idrPicId: number;
  picOrderCntLsb: number;
  deltaPicOrderCntBottom: number;
  deltaPicOrderCnt: readonly [number, number];
  /** Whether memory management operation 5 starts the order again at this picture, as an IDR picture does. */
  resetsOrder: boolean;
}

function skipWeights(bits: BitReader, sps: H264Sps, references: number): void {
  const chroma = sps.chromaFormat !== 0 && !sps.separateColourPlane;
  skipCodes(bits, chroma ? 2 : 1);
  for (let i = 0; i < references; i++) {
    if (bits.getFlag()) skipCodes(bits, 2);
    if (chroma && bits.getFlag()) skipCodes(bits, 4);
  }
}

function readsReset(bits: BitReader, sps: H264Sps, pps: H264Pps, sliceType: number): boolean {
  if (pps.redundantPicCntPresent) skipCodes(bits, 1);
  const lists = sliceType === 1 ? 2 : sliceType === 0 || sliceType === 3 ? 1 : 0;
  if (lists === 2) bits.skip(1);
  const override = lists > 0 && bits.getFlag();
  let references = 0;
  for (let i = 0; i < lists; i++) references += override ? bits.getExpGolomb() + 1 : pps.numRefIdxDefaultActive[i]!;
  for (let i = 0; i < lists; i++) if (bits.getFlag()) while (bits.getExpGolomb() !== 3) skipCodes(bits, 1);
  if (lists === 2 ? pps.weightedBipredIdc === 1 : lists === 1 && pps.weightedPred) skipWeights(bits, sps, references);
  if (!bits.getFlag()) return false;
  for (let operation = bits.getExpGolomb(); operation !== 0; operation = bits.getExpGolomb()) {
    if (operation === 5) return true;
    skipCodes(bits, operation === 3 ? 2 : 1);
  }
  return false;
}

/** Reads the header of a NAL unit of type 1, 2 or 5. Gives undefined if its parameter sets are not among `sets`. */
export function parseH264SliceHeader(
  unit: Uint8Array,
  sets: ParameterSets<H264Sps, H264Pps>,
): H264SliceHeader | undefined {
  return reading("H.264 slice header", () => {
    const idr = (unit[0]! & 31) === H264NalType.Idr;
    const reference = (unit[0]! & 0x60) !== 0;
    const bits = payloadBits(unit, 1, reference ? 320 : 48);
    const firstMb = bits.getExpGolomb();
    const sliceType = bounded(bits, 9, "slice_type") % 5;
    const ppsId = bits.getExpGolomb();
    const pps = sets.pps.get(ppsId);
    const sps = pps && sets.sps.get(pps.spsId);
    if (!pps || !sps) return undefined;
    if (sps.separateColourPlane) bits.skip(2);
    const frameNum = bits.getBits(sps.log2MaxFrameNum);
    const fieldPic = !sps.frameMbsOnly && bits.getFlag();
    const bottomField = fieldPic && bits.getFlag();
    const idrPicId = idr ? bits.getExpGolomb() : 0;
    const delta = (present: boolean): number => (present ? bits.getSignedExpGolomb() : 0);
    const hasBottom = pps.bottomFieldPicOrderInFramePresent && !fieldPic;
    const picOrderCntLsb = bits.getBits(sps.log2MaxPicOrderCntLsb);
    const deltaPicOrderCntBottom = delta(sps.picOrderCntType === 0 && hasBottom);
    const cyclic = sps.picOrderCntType === 1 && !sps.deltaPicOrderAlwaysZero;
    const deltaPicOrderCnt = [delta(cyclic), delta(cyclic && hasBottom)] as const;
    const resetsOrder = reference && !idr && attempt(() => readsReset(bits, sps, pps, sliceType)) === true;
    return {
      sps,
      ppsId,
      idr,
      reference,
      firstMb,
      sliceType,
      frameNum,
      fieldPic,
      bottomField,
      idrPicId,
      picOrderCntLsb,
      deltaPicOrderCntBottom,
      deltaPicOrderCnt,
      resetsOrder,
    };
  });
}

const PICTURE_FIELDS = [
  "frameNum",
  "ppsId",
  "fieldPic",
  "bottomField",
  "reference",
  "idr",
  "idrPicId",
  "picOrderCntLsb",
  "deltaPicOrderCntBottom",
] as const;

/** Whether `slice` is the first of a new picture, given the slice before it (7.4.1.2.4). A field is a picture. */
export function startsH264Picture(slice: H264SliceHeader, previous: H264SliceHeader | undefined): boolean {
  return (
    !previous ||
    PICTURE_FIELDS.some((field) => slice[field] !== previous[field]) ||
    slice.deltaPicOrderCnt.some((delta, i) => delta !== previous.deltaPicOrderCnt[i])
  );
}

/** Whether the SEI unit at `offset` holds a recovery point. The byte 0x80 ends its messages. */
function hasRecoveryPoint(data: Uint8Array, offset: number): boolean {
  const sei = removeEmulationPrevention(data.subarray(offset + 1, offset + 256));
  for (let at = 0; at + 2 < sei.length && sei[at] !== 0x80; ) {
    if (sei[at] === 6) return true;
    while (sei[at++] === 255);
    let size = 0;
    for (let part = 255; part === 255; size += part) part = sei[at++] ?? 0;
    at += size;
  }
  return false;
}

/**
 * Whether decoding can start at an access unit: it is an IDR picture or has a recovery point, as in an open GOP.
 * `lengthSize` is the size of the NAL units' lengths, or 0 for Annex B.
 */
export function isH264KeyFrame(accessUnit: Uint8Array, lengthSize = 0): boolean {
  return judgeUnits(accessUnit, lengthSize, (offset) => {
    const type = accessUnit[offset]! & 31;
    if (type === H264NalType.Sei) return hasRecoveryPoint(accessUnit, offset) || undefined;
    return type >= 1 && type <= H264NalType.Idr ? type === H264NalType.Idr : undefined;
  });
}
