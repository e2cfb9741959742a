import { concatBytes } from "@sdk/bytes";
import { attempt, check } from "../error.js";

/** The types of AV1 open bitstream unit. */
export const ObuType = {
  SequenceHeader: 1,
  TemporalDelimiter: 2,
  FrameHeader: 3,
  TileGroup: 4,
  Metadata: 5,
  Frame: 6,
  Padding: 15,
} as const;

/** An AV1 open bitstream unit. */
export interface Obu {
  type: number;
  /** The whole unit, with its header. */
  data: Uint8Array;
  payload: Uint8Array;
}

/** Splits AV1 data in the low-overhead format into views. */
export function parseObus(data: Uint8Array): Obu[] {
  const units: Obu[] = [];
  for (let at = 0; at < data.length; ) {
    const start = at;
    const header = data[at]!;
    check(header < 128, "An AV1 OBU has its forbidden bit set");
    at += header & 4 ? 2 : 1;
    let size = header & 2 ? 0 : data.length - at;
    for (let shift = 0, more = header & 2; more; shift += 7) {
      check(shift < 56 && at < data.length, "An AV1 OBU's size is cut short or too long");
      more = data[at]! & 128;
      size += (data[at++]! & 127) * 2 ** shift;
    }
    check(size >= 0 && at + size <= data.length, "An AV1 OBU is longer than its packet");
    units.push({ type: header >> 3, data: data.subarray(start, at + size), payload: data.subarray(at, at + size) });
    at += size;
  }
  return units;
}

/** Drops the temporal delimiter that opens a temporal unit, as MP4 and Matroska require. The result is a view. */
export function removeTemporalDelimiter(unit: Uint8Array): Uint8Array {
  if (unit[0]! >> 3 !== ObuType.TemporalDelimiter) return unit;
  return unit.subarray(attempt(() => parseObus(unit)[0]?.data.length) ?? 0);
}

/** Makes a temporal unit open with a temporal delimiter, as IVF requires. */
export function addTemporalDelimiter(unit: Uint8Array): Uint8Array {
  return unit[0]! >> 3 === ObuType.TemporalDelimiter ? unit : concatBytes([Uint8Array.of(0x12, 0), unit]);
}

/** Whether a temporal unit opens with a shown key frame. */
export function isAv1KeyFrame(unit: Uint8Array): boolean {
  for (const { type, payload } of attempt(() => parseObus(unit)) ?? []) {
    // With reduced_still_picture_header, the only frame is a key frame and does not say so.
    if (type === ObuType.SequenceHeader && payload[0]! & 8) return true;
    if (type === ObuType.Frame || type === ObuType.FrameHeader) return payload[0]! >> 4 === 1;
  }
  return false;
}
