import { buildAvcC, parseAvcC } from "./avcc.js";
import { parseH264Pps, parseH264Sps } from "./h264-parameter-sets.js";
import { H265NalType, parseH265Pps, parseH265Sps, parseH265Vps } from "./h265-parameter-sets.js";
import { buildHvcC, parseHvcC } from "./hvcc.js";
import type { VideoInfo } from "./video-info.js";

/** A `stream-format` of H.264 or H.265. */
export type NalStreamFormat = "byte-stream" | "avc" | "avc3" | "hvc1" | "hev1";

/** The kinds of parameter set. */
export type SetKind = "vps" | "sps" | "pps";

/** The kinds of NAL unit that a conversion tells apart. */
export type UnitKind = SetKind | "delimiter" | "slice" | "other";

/** Parameter sets by kind. */
export type SetLists = Readonly<Record<SetKind, readonly Uint8Array[]>>;

/** What differs between H.264 and H.265. */
export interface NalCodec {
  /** The length-prefixed formats: with parameter sets in `codec_data` alone, and with them in the packets too. */
  readonly formats: readonly [outOfBand: NalStreamFormat, inBand: NalStreamFormat];
  /** The parameter sets that a picture needs, in the order that a decoder must get them. */
  readonly setKinds: readonly SetKind[];
  kindOf(unit: Uint8Array): UnitKind;
  /** An access unit delimiter that suits the picture with this slice, and allows every type of slice. */
  delimiter(slice: Uint8Array): Uint8Array;
  /** Reads a parameter set. It throws a RangeError for a damaged one. */
  parseSet(kind: SetKind, unit: Uint8Array): VideoInfo & { readonly id: number };
  /** Reads `codec_data`. */
  parseRecord(data: Uint8Array): { readonly lengthSize: number; readonly units: readonly Uint8Array[] };
  /** Writes `codec_data`, for 4-byte lengths. */
  buildRecord(sets: SetLists, inBand: boolean): Uint8Array;
}

/** By nal_unit_type, from the first that is not a slice. */
const H264_KINDS: readonly UnitKind[] = ["other", "sps", "pps", "delimiter"];
const H265_KINDS: readonly UnitKind[] = ["vps", "sps", "pps", "delimiter"];
const H264_SEI = 6;

export const H264: NalCodec = {
  formats: ["avc", "avc3"],
  setKinds: ["sps", "pps"],
  kindOf(unit) {
    const type = unit[0]! & 31;
    return type > 0 && type < H264_SEI ? "slice" : (H264_KINDS[type - H264_SEI] ?? "other");
  },
  delimiter: () => Uint8Array.of(0x09, 0xf0),
  parseSet: (kind, unit) => (kind === "sps" ? parseH264Sps(unit) : parseH264Pps(unit)),
  parseRecord(data) {
    const { lengthSize, sps, pps } = parseAvcC(data);
    return { lengthSize, units: [...sps, ...pps] };
  },
  buildRecord: (sets) => buildAvcC(sets),
};

export const H265: NalCodec = {
  formats: ["hvc1", "hev1"],
  setKinds: ["vps", "sps", "pps"],
  kindOf(unit) {
    const type = (unit[0]! >> 1) & 63;
    const isBaseLayer = (unit[0]! & 1) === 0 && unit[1]! < 8;
    if (!isBaseLayer) return "other";
    return type < H265NalType.Vps ? "slice" : (H265_KINDS[type - H265NalType.Vps] ?? "other");
  },
  delimiter: (slice) => Uint8Array.of(H265NalType.Delimiter << 1, slice[1]!, 0x50),
  parseSet: (kind, unit) => (kind === "sps" ? parseH265Sps : kind === "pps" ? parseH265Pps : parseH265Vps)(unit),
  parseRecord(data) {
    const { lengthSize, vps, sps, pps, sei } = parseHvcC(data);
    return { lengthSize, units: [...vps, ...sps, ...pps, ...sei] };
  },
  buildRecord: (sets, inBand) => buildHvcC({ ...sets, complete: !inBand }),
};
