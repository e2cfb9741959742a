import { rescale } from "@sdk/flow";
import { entryCount, i32, u32, u64 } from "./box.js";

/** What an edit list comes to, in ticks of the track's media. */
export interface Edit {
  /** What to add to a media time to get a presentation time. */
  readonly shift: number;
  /** The presentation time at which the track ends, if the list says. */
  readonly end?: number | undefined;
  /** How far `end` may be out, as it is counted in the movie's coarser ticks. */
  readonly rounding?: number;
  /** Whether the list cuts, repeats or changes speed, which one shift cannot express. */
  readonly isComplex?: boolean;
}

/** Reads an `elst` box (ISO/IEC 14496-12, 8.6.6): the empty edits at its start, and where the media begins. */
export function readEditList(elst: Uint8Array, movieTimescale: number, timescale: number): Edit {
  const size = elst[0] ? 20 : 12;
  let time = 0;
  let end = 0;
  let shift: number | undefined;
  let isComplex = false;
  for (let at = 8, count = entryCount(elst, size); count > 0; count--, at += size) {
    const duration = rescale(elst[0] ? u64(elst, at) : u32(elst, at), timescale, movieTimescale);
    const mediaTime = elst[0] ? i32(elst, at + 8) * 2 ** 32 + u32(elst, at + 12) : i32(elst, at + 4);
    if (mediaTime >= 0) {
      shift ??= time - mediaTime;
      // Edits that follow on from one another, within the movie's rounding, are as good as one.
      isComplex ||= Math.abs(time - mediaTime - shift) > 1 + (2 * timescale) / movieTimescale;
      isComplex ||= u32(elst, at + size - 4) !== 0x10000;
      end = duration && time + duration;
    }
    time += duration;
  }
  return {
    shift: shift ?? time,
    end: end || undefined,
    rounding: Math.ceil(timescale / movieTimescale) - 1,
    isComplex,
  };
}
