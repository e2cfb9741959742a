import { reading } from "../error.js";
import type { ParameterSets } from "./h264-slice.js";
import { H265NalType, type H265Pps, type H265Sps } from "./h265-parameter-sets.js";
import { bounded, judgeUnits, payloadBits } from "./nal.js";

/** What the first slice of an H.265 picture says of it (ITU-T H.265, 7.3.6.1). */
export interface H265SliceHeader {
  sps: H265Sps;
  ppsId: number;
  nalType: number;
  temporalId: number;
  /** 0 for B, 1 for P and 2 for I. */
  sliceType: number;
  picOrderCntLsb: number;
}

function isRandomAccess(nalType: number): boolean {
  return nalType >= H265NalType.BlaWLp && nalType <= 23;
}

/** Whether the NAL unit at `offset` is the first slice of a base-layer picture. It reads 3 bytes. */
export function startsH265Picture(data: Uint8Array, offset = 0): boolean {
  return (data[offset]! & 0x41) === 0 && data[offset + 1]! < 8 && data[offset + 2]! >= 0x80;
}

/** Reads the header of a picture's first slice. Gives undefined for other units, or if a parameter set is missing. */
export function parseH265SliceHeader(
  unit: Uint8Array,
  sets: ParameterSets<H265Sps, H265Pps>,
): H265SliceHeader | undefined {
  if (!startsH265Picture(unit)) return undefined;
  return reading("H.265 slice header", () => {
    const nalType = (unit[0]! >> 1) & 63;
    const bits = payloadBits(unit, 2, 16);
    bits.skip(isRandomAccess(nalType) ? 2 : 1);
    const ppsId = bits.getExpGolomb();
    const pps = sets.pps.get(ppsId);
    const sps = pps && sets.sps.get(pps.spsId);
    if (!pps || !sps) return undefined;
    bits.skip(pps.numExtraSliceHeaderBits);
    const sliceType = bounded(bits, 2, "slice_type");
    bits.skip((pps.outputFlagPresent ? 1 : 0) + (sps.separateColourPlane ? 2 : 0));
    const idr = nalType === H265NalType.IdrWRadl || nalType === H265NalType.IdrNLp;
    const picOrderCntLsb = idr ? 0 : bits.getBits(sps.log2MaxPicOrderCntLsb);
    return { sps, ppsId, nalType, temporalId: (unit[1]! & 7) - 1, sliceType, picOrderCntLsb };
  });
}

/** Whether an access unit is a random access point. `lengthSize` is the size of the NAL units' lengths, or 0 for Annex B. */
export function isH265KeyFrame(accessUnit: Uint8Array, lengthSize = 0): boolean {
  return judgeUnits(accessUnit, lengthSize, (offset) => {
    const type = (accessUnit[offset]! >> 1) & 63;
    return type < H265NalType.Vps ? isRandomAccess(type) : undefined;
  });
}
