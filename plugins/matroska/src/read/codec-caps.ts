import { Caps } from "@sdk/caps";
import {
  aacCaps,
  ac3Caps,
  alacCaps,
  av1Caps,
  bitmapInfoCaps,
  buildAudioSpecificConfig,
  buildAv1C,
  buildOpusHead,
  buildVpcC,
  codecCaps,
  dtsCaps,
  flacCaps,
  fourccCaps,
  h264Caps,
  h265Caps,
  mpeg4VisualCaps,
  mpegAudioCaps,
  mpegVideoCaps,
  opusCaps,
  parseAvcC,
  parseBitmapInfo,
  parseDtsHeader,
  parseFlacBlocks,
  parseHvcC,
  parseMpegAudioHeader,
  parseMpegSequenceHeader,
  parseVp8FrameHeader,
  parseVp9FrameHeader,
  parseWaveFormat,
  parseXiphLacing,
  pcmCaps,
  theoraCaps,
  type VideoInfo,
  videoCaps,
  vorbisCaps,
  vp9Caps,
  vpxConfig,
  waveFormatCaps,
} from "@sdk/codecs";
import { decodeLatin1 } from "@sdk/strings";
import { ACM, CODEC_IDS, VFW } from "../codec-ids.js";

/** What a track says of its codec. */
export interface CodecSource {
  readonly id: string;
  readonly codecPrivate: Uint8Array | undefined;
  readonly sampleRate: number;
  readonly outputSampleRate: number | undefined;
  readonly channels: number;
  readonly bitDepth: number | undefined;
  readonly picture: VideoInfo;
  /** The first key frame, if {@link needsFrame} asked for one and there is one. */
  readonly frame?: Uint8Array | undefined;
}

type Describe = (source: CodecSource) => Caps | undefined;

/** FFmpeg's name for a CodecID, which may go on after the part that is listed, as A_AAC/MPEG4/LC does. */
export function nameOfCodec(id: string): string | undefined {
  return CODEC_IDS.find(([known]) => id === known || id.startsWith(`${known}/`))?.[1];
}

/** Files from before 2006 have no AudioSpecificConfig, and name the profile in the CodecID. */
function impliedAacConfig({ id, sampleRate, outputSampleRate, channels }: CodecSource): Uint8Array {
  const objectType = ["MAIN", "LC", "SSR", "LTP"].indexOf(id.split("/")[2] ?? "") + 1 || 2;
  const sbr = id.endsWith("/SBR") || outputSampleRate === 2 * sampleRate;
  const rate = sbr ? (outputSampleRate ?? 2 * sampleRate) : sampleRate;
  return buildAudioSpecificConfig({ objectType, sbr, channels, coreSampleRate: sampleRate, sampleRate: rate });
}

const byteStream = (name: string): Caps => Caps.of(name, { "stream-format": "byte-stream" });

const fromHeader =
  <Header>(parse: (frame: Uint8Array) => Header | undefined, caps: (header: Header) => Caps): Describe =>
  ({ frame }) => {
    const header = frame && parse(frame);
    return header && caps(header);
  };
const mpegAudio = /* @__PURE__ */ fromHeader(parseMpegAudioHeader, mpegAudioCaps);
const mpegVideo = /* @__PURE__ */ fromHeader(parseMpegSequenceHeader, mpegVideoCaps);

/** The codecs that are described by their first frame. */
const BY_FRAME: Readonly<Record<string, Describe>> = {
  vp8: ({ frame }) => {
    const { width, height } = frame ? parseVp8FrameHeader(frame) : {};
    return videoCaps(Caps.of("video/x-vp8"), { width, height });
  },
  vp9: ({ frame, picture }) => {
    const header = frame && parseVp9FrameHeader(frame);
    if (!header?.keyFrame) return undefined;
    const { width, height } = header;
    const color = readableColor(picture, header.color);
    return videoCaps(vp9Caps(buildVpcC(vpxConfig(header, { ...picture, color }))), { width, height });
  },
  av1: ({ codecPrivate: record, frame }) => {
    const config = record && (record.length > 4 || !frame) ? record : frame && buildAv1C(frame);
    return config && av1Caps(config);
  },
  mpeg1video: mpegVideo,
  mpeg2video: mpegVideo,
  mpeg4: ({ codecPrivate, frame }) => mpeg4VisualCaps(codecPrivate ?? frame),
  mp1: mpegAudio,
  mp2: mpegAudio,
  mp3: mpegAudio,
  ac3: ({ frame }) => frame && ac3Caps(frame),
  eac3: ({ frame }) => frame && ac3Caps(frame),
  dts: /* @__PURE__ */ fromHeader(parseDtsHeader, dtsCaps),
};

/** The container's colours where it states any, and otherwise the frame's. */
function readableColor({ color }: VideoInfo, coded: VideoInfo["color"]): VideoInfo["color"] {
  return color && color.matrix === 2 && coded ? { ...color, matrix: coded.matrix } : color;
}

/** The codecs that are described by their CodecPrivate. */
const BY_PRIVATE: Readonly<Record<string, Describe>> = {
  h264: ({ codecPrivate: record }) =>
    record?.[0] === 1
      ? h264Caps(record, parseAvcC(record).sps.length > 0 ? "avc" : "avc3")
      : byteStream("video/x-h264"),
  hevc: ({ codecPrivate: record }) =>
    record ? h265Caps(record, parseHvcC(record).sps.length > 0 ? "hvc1" : "hev1") : byteStream("video/x-h265"),
  theora: ({ codecPrivate }) => codecPrivate && theoraCaps(parseXiphLacing(codecPrivate)),
  prores: ({ codecPrivate }) => codecPrivate && fourccCaps(decodeLatin1(codecPrivate.subarray(0, 4))),
  aac: (source) => aacCaps(source.codecPrivate ?? impliedAacConfig(source)),
  opus: ({ codecPrivate, channels }) => opusCaps(codecPrivate ?? buildOpusHead({ channels })),
  vorbis: ({ codecPrivate }) => codecPrivate && vorbisCaps(parseXiphLacing(codecPrivate)),
  flac: ({ codecPrivate }) => codecPrivate && flacCaps(parseFlacBlocks(codecPrivate)),
  alac: ({ codecPrivate }) => codecPrivate && alacCaps(codecPrivate),
  tta: ({ bitDepth }) => codecCaps("tta")?.with({ depth: bitDepth }),
};

/** Whether the caps of a track are complete only with its first frame. */
export function needsFrame({ id, codecPrivate }: CodecSource): boolean {
  const name = nameOfCodec(id) ?? "";
  return name in BY_FRAME && !((name === "av1" || name === "mpeg4") && codecPrivate && codecPrivate.length > 4);
}

/** The caps that a track's CodecID and configuration give. It throws a RangeError if the configuration is damaged. */
export function describeCodec(source: CodecSource): Caps | undefined {
  const { id, codecPrivate, sampleRate, channels, bitDepth: bits = 16 } = source;
  if (id.startsWith("A_PCM/")) {
    const encoding = id === "A_PCM/FLOAT/IEEE" ? "float" : bits === 8 ? "unsigned" : "signed";
    return pcmCaps({ encoding, bits, bigEndian: id === "A_PCM/INT/BIG", sampleRate, channels });
  }
  if (id === VFW) return codecPrivate && bitmapInfoCaps(parseBitmapInfo(codecPrivate));
  if (id === ACM) return codecPrivate && waveFormatCaps(parseWaveFormat(codecPrivate));
  if (id === "V_QUICKTIME") return codecPrivate && fourccCaps(decodeLatin1(codecPrivate.subarray(4, 8)));
  const name = nameOfCodec(id) ?? "";
  return (BY_FRAME[name] ?? BY_PRIVATE[name])?.(source) ?? plainCaps(source);
}

/** The caps that the CodecID alone gives, with the CodecPrivate as it is. */
export function plainCaps({ id, codecPrivate }: CodecSource): Caps | undefined {
  const name = nameOfCodec(id) ?? "";
  return codecCaps(name)?.with({ codec_data: name in BY_FRAME ? undefined : codecPrivate });
}
