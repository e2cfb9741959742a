import type { Caps } from "@sdk/caps";
import { codecCaps, unknownCaps } from "@sdk/codecs";
import type { StreamType } from "@sdk/flow";
import { ENTRY_TYPES } from "../codec-tags.js";
import { type Box, children, EMPTY, find, fourcc, inside, u16 } from "./box.js";
import { readEsds } from "./esds.js";
import type { Packing } from "./sample-table.js";

/** A sample entry, with the wrappers of QuickTime and of encryption taken off. */
export interface SampleEntry {
  /** The four-character code of the codec. */
  readonly type: string;
  readonly data: Uint8Array;
  readonly boxes: readonly Box[];
  /** FFmpeg's name for the codec. */
  readonly codec: string | undefined;
  /** The DecoderSpecificInfo of its `esds`. */
  readonly config: Uint8Array | undefined;
  /** The version of a QuickTime sound description. */
  readonly version: number;
  readonly encryption: string | undefined;
  /** Caps that only name the codec. */
  readonly caps: Caps;
}

/** What a sample entry says of its samples. */
export interface Description {
  readonly caps: Caps;
  readonly packing?: Packing | undefined;
}

const isBoxAt = (data: Uint8Array, at: number): boolean => data[at] === 0 && /^[\w -]{4}$/.test(fourcc(data, at + 4));

/** Finds the codec of a sample entry, and the boxes that follow its fixed fields. */
export function openSampleEntry({ type, data }: Box, kind: StreamType): SampleEntry {
  // ISO's version 1 adds no fields, where QuickTime's adds four.
  const version = kind === "audio" && !isBoxAt(data, 28) ? u16(data, 8) : 0;
  const boxes = children(data, kind === "video" ? 78 : kind === "audio" ? ([28, 44, 64][version] ?? 28) : 8);
  boxes.push(...inside(boxes, "wave").slice(0, 16));
  const sinf = inside(boxes, "sinf");
  const isProtected = /^(enc[avst]|drm[si]|aavd)$/.test(type);
  const schm = find(sinf, "schm");
  const encryption = isProtected ? (schm ? fourcc(schm, 4) : type) : undefined;
  if (isProtected) type = fourcc(find(sinf, "frma") ?? EMPTY, 0).replace("\0\0\0\0", type);
  const esds = find(boxes, "esds");
  const named = esds && readEsds(esds);
  const codec = named?.codec ?? Object.keys(ENTRY_TYPES).find((name) => ENTRY_TYPES[name]!.split(",").includes(type));
  const caps = (kind !== "data" && codecCaps(codec ?? "")) || unknownCaps(kind, type);
  return {
    type,
    data,
    boxes,
    codec: kind === "data" ? undefined : codec,
    config: named?.config,
    version,
    encryption,
    caps,
  };
}
