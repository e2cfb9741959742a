import type { MediaBuffer, Segment } from "@sdk/flow";
import type { CollectData } from "./collect-data.js";

export function toRunningTime(segment: Segment, buffer: MediaBuffer): MediaBuffer {
  if (segment.format !== "time" || (segment.rate === 1 && segment.start === segment.base)) return buffer;
  const { pts, dts } = buffer;
  return buffer.with({
    pts: pts === undefined ? pts : segment.toRunningTime(pts),
    dts: dts === undefined ? dts : segment.toRunningTime(dts),
    writable: buffer.writable,
  });
}

/** A `clip` hook that drops buffers outside the segment, and gives the others running times. A DTS may be negative. */
export function clipRunningTime({ pad: { segment } }: CollectData, buffer: MediaBuffer): MediaBuffer | undefined {
  const { pts, duration = 0 } = buffer;
  if (segment.format === "time" && pts !== undefined && !segment.overlaps(pts, pts + duration)) return undefined;
  return toRunningTime(segment, buffer);
}
