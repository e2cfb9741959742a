import { normalizeLanguage, videoInfo } from "@sdk/codecs";
import { rescale, type StreamInfo } from "@sdk/flow";
import { packLanguage } from "../language.js";
import { type Bytes, box, fullBox, integers, u8, u16, u32, utf8, zeros } from "./box.js";
import type { Track } from "./track.js";

/** An entry of an edit list: its length in the movie's ticks, and the media time that it starts at, or -1 for none. */
export type Edit = readonly [duration: number, mediaTime: number];

/** What the layout of the file says of a track. */
export interface TrackLayout {
  readonly edits: readonly Edit[];
  readonly mediaDuration: number;
  /** The boxes of its `stbl` after `stsd`. */
  readonly tables: Bytes;
}

const HANDLERS = {
  video: ["vide", "VideoHandler"],
  audio: ["soun", "SoundHandler"],
  subtitle: ["sbtl", "SubtitleHandler"],
  data: ["meta", "DataHandler"],
} as const;

/** The movie's time scale: that of its sound, so that edits are exact to the sample. */
export function movieTimescale(tracks: readonly Track[]): number {
  const { timescale } = tracks.find(({ stream }) => stream.info.type === "audio") ?? tracks[0]!;
  return timescale * Math.ceil(1000 / timescale);
}

/** The edits that put a whole track at its place: a wait if it starts late, then its media from time zero on. */
export function editsOf({ firstDts, start, end, timescale }: Track, movieScale: number): Edit[] {
  if (firstDts === undefined) return [];
  const from = Math.max(0, start);
  const wait = rescale(from, movieScale, timescale);
  const media: Edit = [Math.max(1, Math.ceil(((end - from) * movieScale) / timescale)), Math.max(0, from - firstDts)];
  return wait > 0 ? [[wait, -1], media] : [media];
}

/** A header whose times take 64 bits if its duration needs them. `between` comes before the duration. */
function timedBox(type: string, flags: number, between: Bytes, duration: number, ...rest: Bytes[]): Bytes {
  const size = duration < 2 ** 31 ? 4 : 8;
  return fullBox(type, size >> 3, flags, zeros(2 * size), between, integers(size, [duration]), rest);
}

function matrix({ rotation = 0, flipped }: Partial<StreamInfo>, width = 0, height = 0): Bytes {
  const [cos, sin] = [Math.cos, Math.sin].map((ratio) => Math.round(65536 * ratio((rotation * Math.PI) / 180))) as [
    number,
    number,
  ];
  const [a, b, c, d] = flipped ? [-cos, -sin, -sin, cos] : [cos, sin, -sin, cos];
  // Moves the turned picture back to the origin.
  const x = -Math.min(0, a * width) - Math.min(0, c * height);
  const y = -Math.min(0, b * width) - Math.min(0, d * height);
  return u32(a, b, 0, c, d, 0, x, y, 0x40000000);
}

function editBox(edits: readonly Edit[]): Bytes {
  const size = edits.flat().every((value) => value < 2 ** 31) ? 4 : 8;
  const entries = edits.map((edit) => [integers(size, edit), u16(1, 0)]);
  return edits.length > 0 && box("edts", fullBox("elst", size >> 3, 0, u32(edits.length), entries));
}

function mediaBox(track: Track, layout: TrackLayout, isQuickTime: boolean): Bytes {
  const { type, language } = track.stream.info;
  const [handler, name] = HANDLERS[type];
  const hdlr = (component: string, kind: string, text: string): Bytes =>
    fullBox(
      "hdlr",
      0,
      0,
      isQuickTime ? component : u32(0),
      kind,
      zeros(12),
      isQuickTime ? [u8(text.length), text] : `${text}\0`,
    );
  const header =
    type === "video"
      ? fullBox("vmhd", 0, 1, zeros(8))
      : type === "audio"
        ? fullBox("smhd", 0, 0, zeros(4))
        : fullBox("nmhd", 0, 0);
  return box(
    "mdia",
    timedBox(
      "mdhd",
      0,
      u32(track.timescale),
      layout.mediaDuration,
      u16(packLanguage(normalizeLanguage(language, "terminology")), 0),
    ),
    hdlr("mhlr", handler, name),
    box(
      "minf",
      header,
      isQuickTime && hdlr("dhlr", "url ", "DataHandler"),
      box("dinf", fullBox("dref", 0, 0, u32(1), fullBox("url ", 0, 1))),
      box("stbl", track.entries.build(), layout.tables),
    ),
  );
}

/** Players show the enabled tracks: those marked as default, or else the first of its type. */
function isEnabled(track: Track, tracks: readonly Track[]): boolean {
  const { info } = track.stream;
  const peers = tracks.filter(({ stream }) => stream.info.type === info.type);
  if (info.default || peers.some(({ stream }) => stream.info.default)) return info.default ?? false;
  return track === peers[0] && (info.type !== "subtitle" || info.default === undefined);
}

/** The `moov` box. `extras` go at its end. */
export function movieBox(
  tracks: readonly Track[],
  layoutOf: (track: Track) => TrackLayout,
  isQuickTime: boolean,
  extras: Bytes,
): Bytes {
  let longest = 0;
  const traks = tracks.map((track) => {
    const { info } = track.stream;
    const layout = layoutOf(track);
    const duration = layout.edits.reduce((sum, [length]) => sum + length, 0);
    const { width = 0, height = 0, pixelAspectRatio = 1 } = videoInfo(track.caps);
    const shownWidth = Math.min(0xffffffff, Math.round(width * Number(pixelAspectRatio) * 65536));
    const group = ["video", "audio", "subtitle"].indexOf(info.type);
    longest = Math.max(longest, duration);
    return box(
      "trak",
      timedBox("tkhd", isEnabled(track, tracks) ? 3 : 2, u32(track.id, 0), duration, [
        [zeros(8), u16(0, group, info.type === "audio" ? 256 : 0, 0)],
        [matrix(info, width, height), u32(shownWidth, height * 65536)],
      ]),
      editBox(layout.edits),
      mediaBox(track, layout, isQuickTime),
      !!info.title && box("udta", box("name", utf8(info.title))),
    );
  });
  const fields = [u32(0x10000), u16(256), zeros(10), matrix({}), zeros(24), u32(tracks.length + 1)];
  return box("moov", timedBox("mvhd", 0, u32(movieTimescale(tracks)), longest, fields), traks, extras);
}
