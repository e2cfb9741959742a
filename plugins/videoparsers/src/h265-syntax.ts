import {
  attempt,
  H265NalType,
  H265PictureOrder,
  type H265Pps,
  type H265Sps,
  parseH265Pps,
  parseH265SliceHeader,
  parseH265Sps,
  startsH265Picture,
} from "@sdk/codecs";
import type { Picture, Syntax, UnitRole } from "./syntax.js";

const LAST_RANDOM_ACCESS_TYPE = 23;

/** Whether a NAL unit belongs to the base layer. */
export const isBaseLayer = (data: Uint8Array, at = 0): boolean => (data[at]! & 1) === 0 && data[at + 1]! < 8;

/** Finds H.265 access units (ITU-T H.265, 7.4.2.4.4). */
export class H265Syntax implements Syntax {
  readonly hasZeroByte = true;
  readonly #sets = { sps: new Map<number, H265Sps>(), pps: new Map<number, H265Pps>() };
  readonly #counter = new H265PictureOrder();
  #order = 0;
  #ended = true;

  reset(): void {
    this.#counter.reset();
    this.#ended = true;
  }

  inspect(unit: Uint8Array, isTimed = false): Picture | UnitRole {
    const type = (unit[0]! >> 1) & 63;
    if (type < H265NalType.Vps)
      return startsH265Picture(unit) ? this.#startPicture(isTimed ? undefined : unit, type) : "data";
    if (!isBaseLayer(unit)) return "suffix";
    if (type === H265NalType.Sps) {
      const sps = attempt(() => parseH265Sps(unit));
      if (sps) this.#sets.sps.set(sps.id, sps);
    } else if (type === H265NalType.Pps) {
      const pps = attempt(() => parseH265Pps(unit));
      if (pps) this.#sets.pps.set(pps.id, pps);
    } else if (type === H265NalType.EndOfSequence || type === H265NalType.EndOfStream) this.reset();
    const reserved = (type >= 41 && type <= 44) || (type >= 48 && type <= 55);
    return type <= H265NalType.Delimiter || type === H265NalType.PrefixSei || reserved ? "prefix" : "suffix";
  }

  #startPicture(unit: Uint8Array | undefined, type: number): Picture {
    const slice = unit && attempt(() => parseH265SliceHeader(unit, this.#sets));
    if (slice) this.#order = this.#counter.next(slice);
    const key = type >= H265NalType.BlaWLp && type <= LAST_RANDOM_ACCESS_TYPE;
    const resets = this.#ended || (key && type < H265NalType.Cra);
    this.#ended = false;
    return { key, order: this.#order, resets, depth: slice?.sps.maxNumReorderFrames ?? 0, fields: 2, paired: false };
  }
}
