import { u32be } from "./fields.js";

/**
 * What the unit after a start code is to one codec: 1, 2 and 3 are the units that must come in that order before a
 * picture can be decoded. Kind 3 is picture data.
 */
export type Unit = 1 | 2 | 3 | "other" | "invalid";

/** Judges the unit whose first byte is at `at`. */
export type Grammar = (b: Uint8Array, at: number) => Unit;

/** Emulation prevention keeps pairs of zeros out of a NAL unit, while tables of integers are full of them. */
function isEscaped(b: Uint8Array, at: number): boolean {
  for (let i = at; i < at + 10; i++) {
    if (b[i] !== 0 || b[i + 1] !== 0) continue;
    if (b[i + 2] === 1) break;
    if (b[i + 2] === 2 || (b[i + 2] === 0 && b[i + 3]! > 1)) return false;
  }
  return true;
}

const H264_PROFILES = [44, 66, 77, 83, 86, 88, 100, 110, 118, 122, 128, 134, 135, 138, 139, 144, 244];

/** ITU-T H.264, 7.4.1: sequence parameters, picture parameters, slice. */
export function h264(b: Uint8Array, at: number): Unit {
  const type = b[at]! & 31;
  const isReference = b[at]! >> 5 !== 0;
  if (b[at]! & 0x80 || type === 0 || type > 21 || !isEscaped(b, at)) return "invalid";
  if (type === 7) return isReference && H264_PROFILES.includes(b[at + 1]!) && b[at + 3]! <= 62 ? 1 : "invalid";
  if (type === 8) return isReference ? 2 : "invalid";
  if (type === 1 || type === 5) return isReference || type === 1 ? 3 : "invalid";
  return isReference && (type === 6 || (type >= 9 && type <= 12)) ? "invalid" : "other";
}

/** ITU-T H.265, 7.4.2.2. Types 62 and 63 carry Dolby Vision. */
export function h265(b: Uint8Array, at: number): Unit {
  const type = b[at]! >> 1;
  const temporalIdPlus1 = b[at + 1]! & 7;
  if (b[at]! & 0x81 || temporalIdPlus1 === 0 || b[at + 1]! >> 3 > 3 || !isEscaped(b, at)) return "invalid";
  if (type === 33) return temporalIdPlus1 === 1 ? 1 : "invalid";
  if (type === 34) return 2;
  if (type <= 9 || (type >= 16 && type <= 21)) return 3;
  return (type >= 32 && type <= 40) || type >= 62 ? "other" : "invalid";
}

/** ITU-T H.266, 7.4.2.2. */
export function h266(b: Uint8Array, at: number): Unit {
  const type = b[at + 1]! >> 3;
  if (b[at]! > 3 || (b[at + 1]! & 7) === 0 || type > 25 || !isEscaped(b, at)) return "invalid";
  return type === 15 ? 1 : type === 16 ? 2 : type <= 10 ? 3 : "other";
}

/** ITU-T H.262, table 6-1: sequence header, picture, slice. */
export function mpegVideo(b: Uint8Array, at: number): Unit {
  const code = b[at]!;
  if (code === 0xb3) {
    const fields = u32be(b, at + 1);
    const hasSize = fields >>> 20 !== 0 && (fields & 0xfff00) !== 0;
    return hasSize && fields & 0xf0 && fields & 15 && b[at + 7]! & 0x20 ? 1 : "invalid";
  }
  if (code === 0) return b[at + 2]! & 0x38 ? 2 : "invalid";
  if (code <= 0xaf) return 3;
  return code === 0xb2 || code === 0xb5 || code === 0xb7 || code === 0xb8 ? "other" : "invalid";
}

/** ISO/IEC 14496-2, table 6-3: video object, its layer, plane. */
export function mpeg4Video(b: Uint8Array, at: number): Unit {
  const code = b[at]!;
  if (code < 0x20) return (u32be(b, at + 1) & 0xfffffff0) === 0x120 ? 1 : "invalid";
  if (code < 0x30) return 2;
  if (code === 0xb6) return 3;
  return code >= 0xb0 && code <= 0xb5 ? "other" : "invalid";
}

/** SMPTE 421M, annex E: sequence header of the advanced profile, entry point, frame. */
export function vc1(b: Uint8Array, at: number): Unit {
  const code = b[at]!;
  if (code === 0x0f) return (b[at + 1]! & 0xc6) === 0xc2 ? 1 : "invalid";
  if (code === 0x0e) return 2;
  if (code === 0x0d) return 3;
  return (code >= 0x0a && code <= 0x0c) || (code >= 0x1b && code <= 0x1f) ? "other" : "invalid";
}
