import { Caps } from "@sdk/caps";
import { pcmCaps, pcmFormat } from "./audio/pcm.js";

type Fields = Readonly<Record<string, string | number | boolean>>;

/** FFmpeg's name, the media type, the fields that tell it from others of that type, and the usual further fields. */
const CODECS: readonly (readonly [string, string, Fields?, Fields?])[] = [
  ["h264", "video/x-h264"],
  ["hevc", "video/x-h265"],
  ["vvc", "video/x-h266"],
  ["av1", "video/x-av1", {}, { "stream-format": "obu-stream", alignment: "tu" }],
  ["vp8", "video/x-vp8"],
  ["vp9", "video/x-vp9"],
  ["mpeg1video", "video/mpeg", { mpegversion: 1 }, { systemstream: false }],
  ["mpeg2video", "video/mpeg", { mpegversion: 2 }, { systemstream: false }],
  ["mpeg4", "video/mpeg", { mpegversion: 4 }, { systemstream: false }],
  ["theora", "video/x-theora"],
  ["mjpeg", "image/jpeg"],
  ["png", "image/png"],
  ["gif", "image/gif"],
  ["bmp", "image/bmp"],
  ["tiff", "image/tiff"],
  ["jpeg2000", "image/x-j2c"],
  ["h263", "video/x-h263"],
  ["flv1", "video/x-flash-video", {}, { flvversion: 1 }],
  ["flashsv", "video/x-flash-screen"],
  ["flashsv2", "video/x-flash-screen2"],
  ["vp6", "video/x-vp6"],
  ["vp6f", "video/x-vp6-flash"],
  ["vp6a", "video/x-vp6-alpha"],
  ["prores", "video/x-prores"],
  ["dnxhd", "video/x-dnxhd"],
  ["dvvideo", "video/x-dv", {}, { systemstream: false }],
  ["ffv1", "video/x-ffv", {}, { ffvversion: 1 }],
  ["huffyuv", "video/x-huffyuv"],
  ["dirac", "video/x-dirac"],
  ["cinepak", "video/x-cinepak"],
  ["msvideo1", "video/x-msvideocodec"],
  ["msmpeg4v1", "video/x-msmpeg", { msmpegversion: 41 }],
  ["msmpeg4v2", "video/x-msmpeg", { msmpegversion: 42 }],
  ["msmpeg4v3", "video/x-msmpeg", { msmpegversion: 43 }],
  ["wmv1", "video/x-wmv", { wmvversion: 1 }],
  ["wmv2", "video/x-wmv", { wmvversion: 2 }],
  ["vc1", "video/x-wmv", { wmvversion: 3, format: "WVC1" }],
  ["wmv3", "video/x-wmv", { wmvversion: 3 }, { format: "WMV3" }],
  ["svq1", "video/x-svq", { svqversion: 1 }],
  ["svq3", "video/x-svq", { svqversion: 3 }],
  ["indeo3", "video/x-indeo", { indeoversion: 3 }],
  ["indeo4", "video/x-indeo", { indeoversion: 4 }],
  ["indeo5", "video/x-indeo", { indeoversion: 5 }],
  ["qtrle", "video/x-rle", { layout: "quicktime" }],
  ["msrle", "video/x-rle", { layout: "microsoft" }],
  ["rawvideo", "video/x-raw"],
  ["aac_latm", "audio/mpeg", { mpegversion: 4, "stream-format": "loas" }],
  ["aac", "audio/mpeg", { mpegversion: 4 }],
  ["aac", "audio/mpeg", { mpegversion: 2 }],
  ["mp1", "audio/mpeg", { mpegversion: 1, layer: 1 }],
  ["mp2", "audio/mpeg", { mpegversion: 1, layer: 2 }],
  ["mp3", "audio/mpeg", { mpegversion: 1 }, { layer: 3 }],
  ["ac3", "audio/x-ac3"],
  ["eac3", "audio/x-eac3"],
  ["ac4", "audio/x-ac4"],
  ["dts", "audio/x-dts"],
  ["truehd", "audio/x-true-hd"],
  ["mlp", "audio/x-mlp"],
  ["opus", "audio/x-opus"],
  ["vorbis", "audio/x-vorbis"],
  ["speex", "audio/x-speex"],
  ["flac", "audio/x-flac"],
  ["alac", "audio/x-alac"],
  ["wavpack", "audio/x-wavpack"],
  ["tta", "audio/x-tta"],
  ["amr_nb", "audio/AMR"],
  ["amr_wb", "audio/AMR-WB"],
  ["gsm", "audio/x-gsm"],
  ["gsm_ms", "audio/ms-gsm"],
  ["nellymoser", "audio/x-nellymoser"],
  ["qdm2", "audio/x-qdm2"],
  ["wmav1", "audio/x-wma", { wmaversion: 1 }],
  ["wmav2", "audio/x-wma", { wmaversion: 2 }],
  ["wmapro", "audio/x-wma", { wmaversion: 3 }],
  ["wmalossless", "audio/x-wma", { wmaversion: 4 }],
  ["pcm_alaw", "audio/x-alaw"],
  ["pcm_mulaw", "audio/x-mulaw"],
  ["pcm_bluray", "audio/x-private-ts-lpcm"],
  ["s302m", "audio/x-smpte-302m"],
  ["adpcm_ms", "audio/x-adpcm", { layout: "microsoft" }],
  ["adpcm_ima_wav", "audio/x-adpcm", { layout: "dvi" }],
  ["adpcm_ima_qt", "audio/x-adpcm", { layout: "quicktime" }],
  ["adpcm_swf", "audio/x-adpcm", { layout: "swf" }],
  ["adpcm_yamaha", "audio/x-adpcm", { layout: "yamaha" }],
  ["adpcm_g726", "audio/x-adpcm", { layout: "g726" }],
  ["adpcm_g722", "audio/G722"],
  ["subrip", "text/x-raw", {}, { format: "utf8" }],
  ["ass", "application/x-ass"],
  ["ass", "application/x-ssa"],
  ["ssa", "application/x-ssa"],
  ["webvtt", "application/x-subtitle-vtt"],
  ["mov_text", "application/x-quicktime-tx3g"],
  ["ttml", "application/ttml+xml"],
  ["eia_608", "closedcaption/x-cea-608"],
  ["dvd_subtitle", "subpicture/x-dvd"],
  ["hdmv_pgs_subtitle", "subpicture/x-pgs"],
  ["dvb_subtitle", "subpicture/x-dvb"],
  ["dvb_teletext", "application/x-teletext"],
  ["klv", "meta/x-klv"],
  ["timed_id3", "meta/x-id3"],
  ["scte_35", "application/x-scte35"],
];

/** FFmpeg's name for the codec that caps describe, or undefined. */
export function codecName(caps: Caps): string | undefined {
  const pcm = caps.name === "audio/x-raw" && pcmFormat(caps);
  if (pcm) return `pcm_${caps.getString("format")?.toLowerCase()}`;
  return CODECS.find(
    ([, type, fields = {}]) =>
      type === caps.name && Object.entries(fields).every(([name, value]) => caps.get(name) === value),
  )?.[0];
}

/** The least caps that name a codec, from FFmpeg's name for it, or undefined. */
export function codecCaps(name: string): Caps | undefined {
  const pcm = /^pcm_(?:[su]8|(?:[su](?:16|24|32|64)|f(?:32|64))[lb]e)$/.test(name);
  if (pcm) {
    const encoding = name[4] === "s" ? "signed" : name[4] === "u" ? "unsigned" : "float";
    const bits = Number.parseInt(name.slice(5), 10);
    return pcmCaps({ encoding, bits, bigEndian: name.endsWith("be"), sampleRate: 0, channels: 0 });
  }
  const codec = CODECS.find((entry) => entry[0] === name);
  return codec && Caps.of(codec[1], { ...codec[2], ...codec[3] });
}

/** The kinds of stream. */
export type CodecType = "video" | "audio" | "subtitle" | "data";

/** The kind of stream that caps describe. */
export function codecType({ name }: Caps): CodecType {
  if (/^(video|image)\//.test(name)) return "video";
  if (name.startsWith("audio/")) return "audio";
  const text =
    /^(text|subtitle|subpicture|closedcaption)\/|^application\/(x-(ssa|ass|subtitle.*|quicktime-tx3g|teletext)|ttml\+xml)$/;
  return text.test(name) ? "subtitle" : "data";
}

/** The caps of a codec that is not known. `tag` is the container's identifier for it. */
export function unknownCaps(type: CodecType, tag: string): Caps {
  return Caps.of(`${type === "data" ? "application" : type}/x-unknown`, { tag });
}
