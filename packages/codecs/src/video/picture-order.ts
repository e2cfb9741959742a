import type { H264SliceHeader } from "./h264-slice.js";
import type { H265SliceHeader } from "./h265-slice.js";

/** The count with these low bits that is nearest to `previous`. */
function unwrap(lsb: number, previous: number, log2Max: number): number {
  const max = 1 << log2Max;
  const step = (lsb - previous) & (max - 1);
  return previous + (step > max / 2 ? step - max : step);
}

/** Derives H.264 picture order counts (8.2.1). They start again at a slice with `idr` or `resetsOrder`. */
export class H264PictureOrder {
  #reference = 0;
  #frameNum = 0;
  #frameNumOffset = 0;

  /** The count of the next picture in decoding order, from its first slice. */
  next(slice: H264SliceHeader): number {
    const { sps } = slice;
    if (slice.idr) this.#reference = this.#frameNumOffset = 0;
    else if (slice.frameNum < this.#frameNum) this.#frameNumOffset += 1 << sps.log2MaxFrameNum;
    this.#frameNum = slice.frameNum;
    const frame = this.#frameNumOffset + slice.frameNum;
    let first: number;
    let toBottom = 0;
    if (sps.picOrderCntType === 0) {
      first = unwrap(slice.picOrderCntLsb, this.#reference, sps.log2MaxPicOrderCntLsb);
      toBottom = slice.deltaPicOrderCntBottom;
      if (slice.reference) this.#reference = first;
    } else if (sps.picOrderCntType === 1) {
      first =
        expectedCount(slice, frame) +
        slice.deltaPicOrderCnt[0] +
        (slice.bottomField ? sps.offsetForTopToBottomField : 0);
      if (!slice.fieldPic) toBottom = sps.offsetForTopToBottomField + slice.deltaPicOrderCnt[1];
    } else first = 2 * frame - (slice.reference ? 0 : 1);
    if (!slice.resetsOrder) return first + Math.min(toBottom, 0);
    this.#reference = Math.max(-toBottom, 0);
    this.#frameNum = this.#frameNumOffset = 0;
    return 0;
  }
}

function expectedCount({ sps, reference }: H264SliceHeader, frame: number): number {
  const cycle = sps.offsetForRefFrame;
  const frames = Math.max(reference ? frame : frame - 1, 0);
  const base = reference ? 0 : sps.offsetForNonRefPic;
  return cycle.reduce(
    (sum, offset, i) => sum + offset * Math.floor((frames + cycle.length - 1 - i) / cycle.length),
    base,
  );
}

/** Derives H.265 picture order counts (8.3.1). They start again at an IDR or BLA picture, and after `reset`. */
export class H265PictureOrder {
  #previous: number | undefined;

  /** Call this at an end of sequence or a discontinuity. */
  reset(): void {
    this.#previous = undefined;
  }

  /** The count of the next picture in decoding order, from its first slice. */
  next({ nalType, temporalId, picOrderCntLsb: lsb, sps }: H265SliceHeader): number {
    const previous = nalType >= 16 && nalType <= 20 ? undefined : this.#previous;
    const count = previous === undefined ? lsb : unwrap(lsb, previous, sps.log2MaxPicOrderCntLsb);
    // Leading pictures and sub-layer non-reference pictures anchor nothing.
    const skipped = (nalType >= 6 && nalType <= 9) || (nalType < 16 && nalType % 2 === 0);
    if (temporalId === 0 && !skipped) this.#previous = count;
    return count;
  }
}
