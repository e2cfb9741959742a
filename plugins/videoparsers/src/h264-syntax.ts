import {
  attempt,
  buildLengthPrefixed,
  H264NalType,
  H264PictureOrder,
  type H264Pps,
  type H264SliceHeader,
  type H264Sps,
  isH264KeyFrame,
  parseH264Pps,
  parseH264SliceHeader,
  parseH264Sps,
  startsH264Picture,
} from "@sdk/codecs";
import type { Picture, Syntax, UnitRole } from "./syntax.js";

const I_SLICE = 2;
const MAX_REORDERING = 16;

/** Finds H.264 access units (ITU-T H.264, 7.4.1.2.3), and keeps the two fields of a frame together. */
export class H264Syntax implements Syntax {
  readonly hasZeroByte = true;
  readonly #sets = { sps: new Map<number, H264Sps>(), pps: new Map<number, H264Pps>() };
  readonly #lastSets = new Map<number, Uint8Array>();
  #counter = new H264PictureOrder();
  #picture: Picture | undefined;
  #slice: H264SliceHeader | undefined;
  #mayHaveFields = false;
  /** What has come since the last slice. */
  #hasDelimiter = false;
  #hasSps = false;
  #hasRecoveryPoint = false;

  reset(): void {
    this.#counter = new H264PictureOrder();
    this.#picture = this.#slice = undefined;
    this.#hasDelimiter = this.#hasSps = this.#hasRecoveryPoint = false;
  }

  inspect(unit: Uint8Array, isTimed = false): Picture | UnitRole {
    const type = unit[0]! & 31;
    if (type === H264NalType.Slice || type === H264NalType.PartitionA || type === H264NalType.Idr) {
      const idr = type === H264NalType.Idr;
      const isPlain = isTimed && !this.#mayHaveFields && (idr || !this.#hasSps) && this.#sets.sps.size > 0;
      const role = isPlain ? this.#glanceAtSlice(unit, idr) : this.#inspectSlice(unit, idr);
      this.#hasDelimiter = this.#hasSps = this.#hasRecoveryPoint = false;
      return role;
    }
    if (type === H264NalType.Delimiter) this.#hasDelimiter = true;
    else if (type === H264NalType.Sei) this.#hasRecoveryPoint ||= isH264KeyFrame(buildLengthPrefixed([unit]), 4);
    else if (type === H264NalType.Sps) {
      if (!this.#repeats(type, unit)) this.#readSps(unit);
      this.#hasSps = true;
    } else if (type === H264NalType.Pps) {
      const pps = this.#repeats(type, unit) ? undefined : attempt(() => parseH264Pps(unit));
      if (pps) this.#sets.pps.set(pps.id, pps);
    } else if (type === 20 || type === 21)
      return "data"; // A slice of another view or layer, which may have its own sets.
    else if (type < 14 || type > 18) return "suffix";
    return "prefix";
  }

  /** Whether a parameter set is the last one of its type again, as it is before most key frames. */
  #repeats(type: number, unit: Uint8Array): boolean {
    const last = this.#lastSets.get(type);
    if (last?.length === unit.length && last.every((byte, i) => byte === unit[i])) return true;
    this.#lastSets.set(type, unit.slice());
    return false;
  }

  #readSps(unit: Uint8Array): void {
    const sps = attempt(() => parseH264Sps(unit));
    if (sps) this.#sets.sps.set(sps.id, sps);
    this.#mayHaveFields ||= !sps?.frameMbsOnly;
  }

  /** Where every picture is a frame and has its times, the first bit of a slice header says enough. */
  #glanceAtSlice(unit: Uint8Array, idr: boolean): Picture | UnitRole {
    if (!this.#hasDelimiter && unit[1]! < 0x80) return "data";
    this.#slice = undefined;
    this.#picture = { key: idr || this.#hasRecoveryPoint, order: 0, resets: idr, depth: 0, fields: 2, paired: false };
    return this.#picture;
  }

  #inspectSlice(unit: Uint8Array, idr: boolean): Picture | UnitRole {
    const slice = attempt(() => parseH264SliceHeader(unit, this.#sets));
    const previous = this.#slice;
    const picture = this.#picture;
    if (picture && !this.#hasDelimiter && !isFirstSlice(unit, slice, previous)) return "data";
    this.#slice = slice;
    const order = slice ? this.#counter.next(slice) : (picture?.order ?? 0);
    if (picture?.fields === 1 && slice && previous && isSecondField(slice, previous)) {
      picture.fields = 2;
      picture.paired = true;
      return "data";
    }
    this.#picture = {
      // Some broadcast encoders mark an entry point only by repeating the parameter sets before an I picture.
      key: idr || this.#hasRecoveryPoint || (this.#hasSps && slice?.sliceType === I_SLICE),
      order,
      resets: idr || (slice?.resetsOrder ?? false),
      depth: slice?.sps.maxNumReorderFrames ?? MAX_REORDERING,
      fields: slice?.fieldPic ? 1 : 2,
      paired: false,
    };
    return this.#picture;
  }
}

function isFirstSlice(unit: Uint8Array, slice?: H264SliceHeader, first?: H264SliceHeader): boolean {
  if (!slice || !first) return unit[1]! >= 0x80;
  // Slices of one picture may use different picture parameter sets. Joined files may repeat a whole header.
  if (slice.firstMb === first.firstMb && !slice.sps.separateColourPlane) return true;
  return startsH264Picture({ ...slice, ppsId: first.ppsId }, first);
}

function isSecondField(slice: H264SliceHeader, first: H264SliceHeader): boolean {
  const frameNum = first.resetsOrder ? 0 : first.frameNum;
  return slice.fieldPic && !slice.idr && slice.bottomField !== first.bottomField && slice.frameNum === frameNum;
}
