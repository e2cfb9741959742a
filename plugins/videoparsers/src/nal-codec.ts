import type { VideoInfo } from "@sdk/codecs";
import type { Syntax } from "./syntax.js";

/** The kinds of parameter set. */
export type SetKind = "vps" | "sps" | "pps";

/** The kinds of NAL unit that a conversion tells apart. */
export type UnitKind = SetKind | "delimiter" | "slice" | "other";

/** Parameter sets by kind. */
export type SetLists = Readonly<Record<SetKind, readonly Uint8Array[]>>;

/** What differs between H.264 and H.265. */
export interface NalCodec {
  readonly mediaType: string;
  /** The length-prefixed formats: with parameter sets in `codec_data`, and with them in the packets too. */
  readonly formats: readonly [outOfBand: string, inBand: string];
  /** The parameter sets that a picture needs, in the order that a decoder must get them. */
  readonly setKinds: readonly SetKind[];
  /** The size of a NAL unit's header. */
  readonly headerBytes: number;
  createSyntax(): Syntax;
  /** The kind of the unit that starts at `at`, or else at 0. */
  kindOf(data: Uint8Array, at?: number): UnitKind;
  /** An access unit delimiter that suits the picture with this slice. */
  delimiter(slice: Uint8Array): Uint8Array;
  /** Reads a parameter set. It throws a RangeError for a damaged one. */
  parseSet(kind: SetKind, unit: Uint8Array): VideoInfo & { readonly id: number };
  /** Reads `codec_data`. */
  parseRecord(data: Uint8Array): { readonly lengthSize: number; readonly units: readonly Uint8Array[] };
  /** Writes `codec_data`, for 4-byte lengths. */
  buildRecord(sets: SetLists, inBand: boolean): Uint8Array;
}
