import type { Caps } from "@sdk/caps";
import { ratio, videoCaps, type Warn } from "@sdk/codecs";
import { rescale, SECOND, type StreamInfo, type StreamType } from "@sdk/flow";
import { decodeUtf8 } from "@sdk/strings";
import { unpackLanguage } from "../language.js";
import { describeAudio } from "./audio-entry.js";
import { type Box, children, EMPTY, find, fourcc, i32, inside, u16, u32, versioned } from "./box.js";
import { type Edit, readEditList } from "./edit-list.js";
import { type Description, openSampleEntry } from "./sample-entry.js";
import { type Packing, sampleCount } from "./sample-table.js";
import { describeSubtitle } from "./subtitle-entry.js";
import { describeVideo, omittedOfPicture } from "./video-entry.js";

/** A `trak`: what it declares, and how far its fragments have been read. */
export interface Track {
  info: StreamInfo;
  readonly timescale: number;
  readonly stbl: readonly Box[];
  readonly packing: Packing | undefined;
  /** Set for audio whose every frame can be started at, whatever the flags of a fragment say. */
  readonly isAllKey: boolean;
  /** The caps of a sample description, counted from 1. */
  describe: (index: number) => Caps;
  edit: Edit;
  /** The defaults of its fragments. */
  trex: Uint8Array;
  /** The ticks that are taken off each `tfdt`. */
  origin: bigint;
  /** The decoding time at which a fragment with no `tfdt` starts. */
  nextDts: number;
  /** The latest media time that a fragment has reached. */
  lastEnd: number;
  /** The lowest composition offset that has been seen, or 0. */
  leastOffset: number;
}

/** What a track needs to know of its movie. */
export interface MovieContext {
  readonly timescale: number;
  readonly matrix: Uint8Array;
  /** The tracks that hold chapter titles or pictures, and are not for playing. */
  readonly chapterIds: ReadonlySet<number>;
  readonly warn: Warn;
}

const HANDLERS: Readonly<Record<string, StreamType>> = {
  vide: "video",
  auxv: "video",
  pict: "video",
  soun: "audio",
  text: "subtitle",
  sbtl: "subtitle",
  subt: "subtitle",
  subp: "subtitle",
  clcp: "subtitle",
};

/** The turn and mirroring of a track's matrix and then the movie's. One that flattens the picture is passed over. */
function orientation(...matrices: Uint8Array[]): Pick<StreamInfo, "rotation" | "flipped"> {
  let [a, b, c, d] = [1, 0, 0, 1];
  for (const matrix of matrices) {
    const [p, q, r, s] = [i32(matrix, 0), i32(matrix, 4), i32(matrix, 12), i32(matrix, 16)];
    if (p * s !== q * r) [a, b, c, d] = [a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s];
  }
  // Mirroring left to right leaves the second row as the turn alone would have it.
  const rotation = (Math.round((Math.atan2(-c, d) * 180) / Math.PI) + 360) % 360;
  return { rotation: rotation || undefined, flipped: a * d < b * c || undefined };
}

/** Adds what only the track says of its pictures: a steady frame rate, and a display size that stretches them. */
function withTrackPicture(caps: Caps, stbl: readonly Box[], timescale: number, size: Uint8Array): Caps {
  const stts = find(stbl, "stts") ?? EMPTY;
  const isSteady = u32(stts, 8) >= sampleCount(stbl) - 1;
  const [width, height] = [caps.getNumber("width") ?? 0, caps.getNumber("height") ?? 0];
  const [shownWidth, shownHeight] = [u16(size, 0), u16(size, 4)];
  const isStretched = !caps.has("pixel-aspect-ratio") && (shownWidth === width) !== (shownHeight === height);
  return videoCaps(caps, {
    frameRate: isSteady ? ratio(timescale, u32(stts, 12)) : undefined,
    pixelAspectRatio: isStretched ? ratio(shownWidth * height, shownHeight * width) : undefined,
  });
}

/** Reads the boxes of a `trak`, without walking its sample tables. One with no media gives undefined. */
export function readTrack(trak: readonly Box[], movie: MovieContext): Track | undefined {
  const tkhd = find(trak, "tkhd") ?? EMPTY;
  const mdia = inside(trak, "mdia");
  const mdhd = find(mdia, "mdhd") ?? EMPTY;
  const minf = inside(mdia, "minf");
  const stbl = inside(minf, "stbl");
  const entries = children(find(stbl, "stsd") ?? EMPTY, 8);
  const id = u32(tkhd, tkhd[0] ? 20 : 12);
  const warn: Warn = (message) => movie.warn(`track ${id}: ${message}`);
  if (!entries[0]) {
    warn("it has no sample description, and is left out");
    return undefined;
  }

  const [reference] = children(find(inside(minf, "dinf"), "dref") ?? EMPTY, 8);
  if (reference && reference.data.length > 5 && !(reference.data[3]! & 1)) {
    warn("its media is in another file, which is not read");
    stbl.length = 0;
  }

  const timescale = u32(mdhd, mdhd[0] ? 20 : 12) || movie.timescale;
  const type = (!movie.chapterIds.has(id) && HANDLERS[fourcc(find(mdia, "hdlr") ?? EMPTY, 8)]) || "data";
  const matrix = tkhd.subarray(tkhd[0] ? 52 : 40);
  const size = matrix.subarray(36);
  const first = openSampleEntry(entries[0], type);
  const descriptions: Description[] = [];
  const describeEntry = (index: number): Description => {
    const entry = index === 0 ? first : openSampleEntry(entries[index]!, type);
    if (type === "audio") return describeAudio(entry, warn, timescale);
    if (type === "video") return { caps: withTrackPicture(describeVideo(entry, warn).caps, stbl, timescale, size) };
    return type === "subtitle" ? describeSubtitle(entry, size) : entry;
  };
  const description = (index: number): Description => (descriptions[index] ??= describeEntry(index));

  const edit = readEditList(find(inside(trak, "edts"), "elst") ?? EMPTY, movie.timescale, timescale);
  if (edit.isComplex)
    warn("its edit list cuts or repeats the media; every sample is given once, timed by the first edit");
  const mediaDuration = versioned(mdhd, 16, 24);
  const isKnown = mediaDuration > 0 && mediaDuration !== 0xffffffff && mediaDuration < 2 ** 53;
  const end = edit.end ?? (isKnown ? mediaDuration + edit.shift : 0);
  const name = find(inside(trak, "udta"), "name");
  const { caps, packing } = description(0);
  const language = u16(mdhd, mdhd[0] ? 32 : 20);
  const info: StreamInfo = {
    type,
    id,
    timescale,
    codec: caps.name.endsWith("/x-unknown") ? first.codec : undefined,
    duration: end > 0 ? rescale(end, SECOND, timescale) : undefined,
    language: unpackLanguage(language),
    title: (name && decodeUtf8(name).replace(/\0+$/, "")) || undefined,
    default: (tkhd[3]! & 1) > 0,
    forced: (first.type === "tx3g" && first.data[8]! > 127) || undefined,
    encryption: first.encryption ?? entries.slice(1).find((entry) => /^enc[av]$/.test(entry.type))?.type,
    omitted: type === "video" ? omittedOfPicture(first, id) : undefined,
    ...(type === "video" && orientation(matrix, movie.matrix)),
  };
  const describe = (index: number): Caps => description(entries[index - 1] ? index - 1 : 0).caps;
  // An escaped AAC object type may be USAC, whose frames depend on earlier ones.
  const isAllKey = type === "audio" && !/unknown|true-hd|ac4/.test(caps.name) && (first.config?.[0] ?? 0) < 0xf8;
  const nextDts = isKnown && sampleCount(stbl) > 0 ? mediaDuration : 0;
  return {
    info,
    timescale,
    stbl,
    packing,
    isAllKey,
    describe,
    edit,
    trex: EMPTY,
    origin: 0n,
    nextDts,
    lastEnd: 0,
    leastOffset: 0,
  };
}
