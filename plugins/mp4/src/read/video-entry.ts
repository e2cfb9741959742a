import type { Caps } from "@sdk/caps";
import {
  attempt,
  av1Caps,
  h264Caps,
  h265Caps,
  type MasteringDisplay,
  mpeg4VisualCaps,
  ratio,
  type VideoInfo,
  videoCaps,
  vp8Caps,
  vp9Caps,
  type Warn,
} from "@sdk/codecs";
import { EMPTY, find, findAll, fourcc, u16, u32 } from "./box.js";
import type { Description, SampleEntry } from "./sample-entry.js";

const CONFIGURED: Readonly<Record<string, (entry: SampleEntry) => Caps>> = {
  h264: ({ boxes, type }) => h264Caps(find(boxes, "avcC") ?? EMPTY, /[34v]$/.test(type) ? "avc3" : "avc"),
  hevc: ({ boxes, type }) => h265Caps(find(boxes, "hvcC") ?? EMPTY, /^hev1|^dvhe/.test(type) ? "hev1" : "hvc1"),
  av1: ({ boxes }) => av1Caps(find(boxes, "av1C") ?? EMPTY),
  vp8: ({ boxes }) => vp8Caps(find(boxes, "vpcC")),
  vp9: ({ boxes }) => vp9Caps(find(boxes, "vpcC")),
  mpeg4: ({ config, boxes }) => mpeg4VisualCaps(config ?? find(boxes, "glbl")),
  prores: ({ caps, type }) => caps.with({ tag: type }),
};

function masteringDisplay(mdcv: Uint8Array): MasteringDisplay {
  const point = (at: number): [number, number] => [u16(mdcv, at), u16(mdcv, at + 2)];
  const [maxLuminance, minLuminance] = [u32(mdcv, 16), u32(mdcv, 20)];
  return { green: point(0), blue: point(4), red: point(8), white: point(12), maxLuminance, minLuminance };
}

function pictureInfo({ boxes }: SampleEntry): VideoInfo {
  const pasp = find(boxes, "pasp") ?? EMPTY;
  const colr = findAll(boxes, "colr").find((box) => /^ncl[xc]$/.test(fourcc(box, 0)));
  const mdcv = find(boxes, "mdcv");
  const clli = find(boxes, "clli");
  return {
    pixelAspectRatio: ratio(u32(pasp, 0), u32(pasp, 4)),
    color: colr && {
      primaries: u16(colr, 4),
      transfer: u16(colr, 6),
      matrix: u16(colr, 8),
      fullRange: colr[10]! > 127,
    },
    masteringDisplay: mdcv && masteringDisplay(mdcv),
    contentLightLevel: clli && { maxCll: u16(clli, 0), maxFall: u16(clli, 2) },
  };
}

/** Describes a VisualSampleEntry. The codec's own record has the last word on size, and the boxes on the rest. */
export function describeVideo(entry: SampleEntry, warn: Warn): Description {
  const { data, boxes } = entry;
  const caps =
    attempt(() => CONFIGURED[entry.codec ?? ""]?.(entry), warn) ??
    entry.caps.with({ codec_data: entry.config ?? find(boxes, "glbl") });
  const info = pictureInfo(entry);
  // QuickTime's `nclc` has no range.
  if (info.color && !findAll(boxes, "colr").some((box) => box.length > 10))
    info.color.fullRange = caps.getString("colorimetry")?.startsWith("1:") ?? false;
  const size = caps.has("width") ? {} : { width: u16(data, 24), height: u16(data, 26) };
  const dolbyVision = find(boxes, "dvcC") ?? find(boxes, "dvvC");
  return { caps: videoCaps(caps, { ...info, ...size }).with({ "dolby-vision-config": dolbyVision }) };
}

/** Names what a VisualSampleEntry says that caps have no field for. */
export function omittedOfPicture({ data, boxes }: SampleEntry, track: number): string[] | undefined {
  const clap = find(boxes, "clap");
  const isCropped =
    clap && (u32(clap, 0) / u32(clap, 4) < u16(data, 24) || u32(clap, 8) / u32(clap, 12) < u16(data, 26));
  const omitted = [
    find(boxes, "st3d")?.[4] && "stereo layout",
    find(boxes, "sv3d") && "spherical projection",
    isCropped && "cropping",
  ].flatMap((what) => (what ? `the ${what} of track ${track}` : []));
  return omitted.length > 0 ? omitted : undefined;
}
