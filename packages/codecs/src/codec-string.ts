import type { Caps } from "@sdk/caps";
import { parseAudioSpecificConfig } from "./audio/aac.js";
import { codecName } from "./codec-names.js";
import { attempt } from "./error.js";
import { viewOf } from "./magic.js";
import { parseAv1C } from "./video/av1.js";
import { parseAvcC } from "./video/avcc.js";
import type { ColorInfo } from "./video/color.js";
import { parseHvcC } from "./video/hvcc.js";
import { parseMpeg4VisualConfig } from "./video/mpeg4-visual.js";
import { videoInfo } from "./video/video-info.js";
import { parseVpcC, vpxConfig } from "./video/vpx.js";

const two = (value: number, radix = 10): string => value.toString(radix).padStart(2, "0");

/** The colour fields of VP9's and AV1's strings, which are left out when they are the default or unspecified. */
function colorFields({ primaries, transfer, matrix, fullRange }: ColorInfo): string | undefined {
  const codes = [primaries, transfer, matrix];
  return fullRange || codes.some((code) => code !== 1 && code !== 2)
    ? codes.map((code) => two(code)).join(".")
    : undefined;
}

function h264String(caps: Caps, data: Uint8Array): string {
  const { profile, constraints, level } = parseAvcC(data);
  return `${caps.getString("stream-format") === "avc3" ? "avc3" : "avc1"}.${two(profile, 16)}${two(constraints, 16)}${two(level, 16)}`;
}

function h265String(caps: Caps, data: Uint8Array): string {
  const bytes = parseHvcC(data).profileTierLevel;
  const flags = viewOf(bytes).getUint32(1);
  let reversed = 0;
  for (let i = 0; i < 32; i++) reversed = reversed * 2 + ((flags >>> i) & 1);
  const constraints = [...bytes.subarray(5, 11)];
  while (constraints.at(-1) === 0) constraints.pop();
  const fields = [
    `${["", "A", "B", "C"][bytes[0]! >> 6]}${bytes[0]! & 31}`,
    reversed.toString(16),
    `${bytes[0]! & 32 ? "H" : "L"}${bytes[11]}`,
    ...constraints.map((byte) => two(byte, 16)),
  ];
  return `${caps.getString("stream-format") === "hvc1" ? "hvc1" : "hev1"}.${fields.join(".").toUpperCase()}`;
}

function av1String(data: Uint8Array): string {
  const config = parseAv1C(data);
  const start = `av01.${config.profile}.${two(config.level)}${config.tier ? "H" : "M"}.${two(config.bitDepth)}`;
  const color = config.sequenceHeader?.color;
  const fields = color && colorFields(color);
  const chroma = `${config.subsamplingX}${config.subsamplingY}${config.chromaSamplePosition}`;
  return fields ? `${start}.${config.monochrome ? 1 : 0}.${chroma}.${fields}.${color.fullRange ? 1 : 0}` : start;
}

function vp9String(caps: Caps, data: Uint8Array | undefined): string {
  const assumed = vpxConfig({}, videoInfo(caps));
  const { profile, level, bitDepth, chromaSubsampling, color } = data ? parseVpcC(data) : assumed;
  const start = `vp09.${two(profile)}.${two(level || assumed.level)}.${two(bitDepth)}`;
  const fields = colorFields(color);
  return fields ? `${start}.${two(chromaSubsampling)}.${fields}.${color.fullRange ? "01" : "00"}` : start;
}

function aacString(data: Uint8Array | undefined): string {
  const config = data && parseAudioSpecificConfig(data);
  return `mp4a.40.${config?.ps ? 29 : config?.sbr ? 5 : (config?.objectType ?? 2)}`;
}

const FIXED: Readonly<Record<string, string>> = {
  vp8: "vp8",
  theora: "theora",
  mpeg1video: "mp4v.6A",
  mpeg2video: "mp4v.61",
  mp1: "mp4a.6B",
  mp2: "mp4a.6B",
  mp3: "mp3",
  ac3: "ac-3",
  eac3: "ec-3",
  dts: "dtsc",
  truehd: "mlpa",
  opus: "opus",
  vorbis: "vorbis",
  speex: "speex",
  flac: "flac",
  alac: "alac",
  amr_nb: "samr",
  amr_wb: "sawb",
  pcm_alaw: "alaw",
  pcm_mulaw: "ulaw",
  pcm_u8: "pcm-u8",
  pcm_s16le: "pcm-s16",
  pcm_s24le: "pcm-s24",
  pcm_s32le: "pcm-s32",
  pcm_f32le: "pcm-f32",
  webvtt: "wvtt",
  mov_text: "tx3g",
  ttml: "stpp",
};

/**
 * The RFC 6381 codec string, spelt as WebCodecs does where the two differ, or undefined if the caps do not say enough.
 * H.264, H.265 and AV1 need `codec_data`, or a `codec-string` field in its place. Without `codec_data`, VP9 is taken
 * to be profile 0 and AAC to be LC.
 */
export function codecString(caps: Caps): string | undefined {
  const name = codecName(caps);
  const data = caps.getBuffer("codec_data");
  if (!data && caps.has("codec-string")) return caps.getString("codec-string");
  return attempt(() => {
    if (name === "h264") return data && h264String(caps, data);
    if (name === "hevc") return data && h265String(caps, data);
    if (name === "av1") return data && av1String(data);
    if (name === "vp9") return vp9String(caps, data);
    if (name === "aac" || name === "aac_latm") return aacString(data);
    if (name === "mpeg4") return `mp4v.20.${(data && parseMpeg4VisualConfig(data)?.profileAndLevel) ?? 1}`;
    return name && FIXED[name];
  });
}
