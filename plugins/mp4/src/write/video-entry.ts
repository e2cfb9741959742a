import type { Caps } from "@sdk/caps";
import {
  attempt,
  buildAv1C,
  buildVpcC,
  parseMpeg4VisualConfig,
  parseVp8FrameHeader,
  parseVp9FrameHeader,
  parseVpcC,
  type VideoInfo,
  videoInfo,
  vpxConfig,
} from "@sdk/codecs";
import { ENTRY_TYPES } from "../codec-tags.js";
import { type Bytes, box, u8, u16, u32, zeros } from "./box.js";
import { configuration, type EntrySource } from "./entry-source.js";
import { esds } from "./esds.js";

function vpcC({ caps, codec, packet }: EntrySource): Bytes {
  const record = caps.getBuffer("codec_data");
  const frame = packet && attempt(() => (codec === "vp8" ? parseVp8FrameHeader : parseVp9FrameHeader)(packet));
  return box("vpcC", buildVpcC(record ? parseVpcC(record) : vpxConfig(frame ?? {}, videoInfo(caps))));
}

function av1C(source: EntrySource): Bytes {
  const { caps, packet } = source;
  return box("av1C", caps.has("codec_data") || !packet ? configuration(source) : buildAv1C(packet));
}

const mpeg = ({ codec, caps }: EntrySource): Bytes => esds(codec, false, caps.getBuffer("codec_data"));

/** The boxes that configure each codec. */
const CONFIGURATIONS: Readonly<Record<string, (source: EntrySource) => Bytes>> = {
  h264: (source) => box("avcC", configuration(source)),
  hevc: (source) => box("hvcC", configuration(source)),
  av1: av1C,
  vp8: vpcC,
  vp9: vpcC,
  mpeg4: ({ caps, packet }) =>
    esds(
      "mpeg4",
      false,
      caps.getBuffer("codec_data") ?? (packet && attempt(() => parseMpeg4VisualConfig(packet)?.headers)),
    ),
  mpeg1video: mpeg,
  mpeg2video: mpeg,
  // Vendor, decoder version, level 10 and the baseline profile (3GPP TS 26.244, 6.8).
  h263: () => box("d263", zeros(5), u8(10, 0)),
};

const dolbyVisionProfile = (caps: Caps): number => (caps.getBuffer("dolby-vision-config")?.[2] ?? 0) >> 1;

function entryType({ caps, codec }: EntrySource): string {
  const format = caps.getString("stream-format");
  // Profile 5 has no picture that an ordinary decoder shows rightly.
  if (codec === "hevc" && dolbyVisionProfile(caps) === 5) return format === "hev1" ? "dvhe" : "dvh1";
  if (format === "avc3" || format === "hev1") return format;
  const types = ENTRY_TYPES[codec]!.split(",");
  return codec.startsWith("mpeg") ? "mp4v" : (types.find((type) => type === caps.getString("tag")) ?? types[0]!);
}

function pictureBoxes(info: VideoInfo, isQuickTime: boolean): Bytes {
  const { pixelAspectRatio: aspect, color, masteringDisplay: display, contentLightLevel: light } = info;
  // QuickTime's own form has no range, so it serves only where the range is the usual one.
  const isPlain = isQuickTime && !color?.fullRange;
  return [
    color &&
      box(
        "colr",
        isPlain ? "nclc" : "nclx",
        u16(color.primaries, color.transfer, color.matrix),
        !isPlain && u8(color.fullRange ? 128 : 0),
      ),
    display &&
      box(
        "mdcv",
        u16(...display.green, ...display.blue, ...display.red, ...display.white),
        u32(display.maxLuminance, display.minLuminance),
      ),
    light && box("clli", u16(light.maxCll, light.maxFall)),
    aspect && box("pasp", u32(aspect.numerator, aspect.denominator)),
  ];
}

/** A VisualSampleEntry (ISO/IEC 14496-12, 12.1.3). */
export function videoEntry(source: EntrySource): Bytes {
  const info = videoInfo(source.caps);
  const dolbyVision = source.caps.getBuffer("dolby-vision-config");
  const dotsPerInch = 72 << 16;
  return box(
    entryType(source),
    [zeros(6), u16(1), zeros(16), u16(info.width ?? 0, info.height ?? 0), u32(dotsPerInch, dotsPerInch, 0)],
    [u16(1), zeros(32), u16(24, -1)],
    CONFIGURATIONS[source.codec]?.(source),
    dolbyVision && box(dolbyVisionProfile(source.caps) > 7 ? "dvvC" : "dvcC", dolbyVision),
    pictureBoxes(info, source.isQuickTime),
  );
}
