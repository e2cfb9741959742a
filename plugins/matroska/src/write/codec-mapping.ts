import type { MuxPacket, MuxStream } from "@sdk/base-elements";
import { concatBytes } from "@sdk/bytes";
import type { Caps } from "@sdk/caps";
import {
  alacCookie,
  bitmapInfo,
  buildAv1C,
  buildBitmapInfo,
  buildFlacBlocks,
  buildOpusHead,
  buildWaveFormat,
  buildXiphLacing,
  codecName,
  flacBlocks,
  parseAlacConfig,
  parseFlacStreamInfo,
  parseOpusHead,
  pcmFormat,
  removeTemporalDelimiter,
  waveFormat,
} from "@sdk/codecs";
import { MediaError, rescale, SECOND } from "@sdk/flow";
import { ACM, CODEC_IDS, VFW } from "../codec-ids.js";
import { timedTextToUtf8, webVttBlock } from "./subtitles.js";

/** How one stream's codec is stored. Times are nanoseconds. */
export interface CodecMapping {
  readonly id: string;
  readonly codecPrivate?: Uint8Array | undefined;
  readonly bitDepth?: number | undefined;
  /** The CodecDelay, where the codec's own header dictates it. */
  readonly delay?: number;
  readonly seekPreRoll?: number;
  /** Turns a packet into a block's payload, or into nothing if it needs no block. */
  readonly convert?: (packet: MuxPacket) => Uint8Array | undefined;
}

/** RFC 7845, 4.6: a decoder needs 80 ms to converge. */
const OPUS_PRE_ROLL = 80_000_000;

const ascii = (text: string): Uint8Array => new TextEncoder().encode(text);

function required<T>(value: T | undefined, { pad, caps }: MuxStream): T {
  if (value !== undefined) return value;
  throw new MediaError(
    "not-negotiated",
    `the ${caps.name} stream on ${pad.name} lacks the codec configuration that Matroska needs`,
  );
}

const configured = (stream: MuxStream): Partial<CodecMapping> => ({
  codecPrivate: required(stream.caps.getBuffer("codec_data"), stream),
});
const laced = (stream: MuxStream): Partial<CodecMapping> => ({
  codecPrivate: buildXiphLacing(required(stream.caps.getBuffers("streamheader"), stream)),
});
const bare = (): Partial<CodecMapping> => ({ codecPrivate: undefined });

/** The codecs that need more than their `codec_data` as CodecPrivate and their packets as blocks. */
const SPECIAL: Readonly<Record<string, (stream: MuxStream) => Partial<CodecMapping>>> = {
  h264: configured,
  hevc: configured,
  aac: configured,
  vorbis: laced,
  theora: laced,
  vp8: bare,
  vp9: bare,
  av1: (stream) => {
    const given = stream.caps.getBuffer("codec_data");
    return {
      codecPrivate: given ?? buildAv1C(required(stream.first, stream).data),
      convert: ({ data }) => removeTemporalDelimiter(data),
    };
  },
  prores: ({ caps }) => ({
    codecPrivate: ascii(caps.getString("tag") ?? "apcn"),
    convert: ({ data }) => data.subarray(8),
  }),
  opus: ({ caps }) => {
    const head = caps.getBuffers("streamheader")?.[0] ?? buildOpusHead({ channels: caps.getNumber("channels") ?? 2 });
    const delay = rescale(parseOpusHead(head).preSkip, SECOND, 48_000);
    return { codecPrivate: head, delay, seekPreRoll: OPUS_PRE_ROLL };
  },
  flac: ({ caps }) => {
    const [info] = flacBlocks(caps);
    const codecPrivate = concatBytes([ascii("fLaC"), buildFlacBlocks([info])]);
    return { codecPrivate, bitDepth: parseFlacStreamInfo(info.data).bitDepth };
  },
  alac: (stream) => {
    const cookie = alacCookie(required(stream.caps.getBuffer("codec_data"), stream));
    return { codecPrivate: cookie, bitDepth: parseAlacConfig(cookie).bitDepth };
  },
  tta: ({ caps }) => ({ bitDepth: caps.getNumber("depth") }),
  ass: ({ caps }) => (caps.name === "application/x-ssa" ? { id: "S_TEXT/SSA" } : {}),
  webvtt: () => ({ id: "D_WEBVTT/SUBTITLES", convert: webVttBlock }),
  mov_text: () => ({ id: "S_TEXT/UTF8", codecPrivate: undefined, convert: timedTextToUtf8 }),
};

function windowsMapping(caps: Caps, isVideo: boolean): CodecMapping | undefined {
  if (isVideo) {
    const info = bitmapInfo(caps);
    return info && { id: VFW, codecPrivate: buildBitmapInfo(info) };
  }
  const format = waveFormat(caps);
  return format && { id: ACM, codecPrivate: buildWaveFormat(format), bitDepth: format.bitsPerSample || undefined };
}

/** Chooses the CodecID of a stream, and falls back on Video for Windows or the Audio Compression Manager. */
export function mapCodec(stream: MuxStream): CodecMapping {
  const { caps } = stream;
  const pcm = caps.name === "audio/x-raw" && pcmFormat(caps);
  if (pcm) {
    const id = pcm.encoding === "float" ? "A_PCM/FLOAT/IEEE" : pcm.bigEndian ? "A_PCM/INT/BIG" : "A_PCM/INT/LIT";
    return { id, bitDepth: pcm.bits };
  }
  const name = codecName(caps) ?? "";
  const native = CODEC_IDS.find((entry) => entry[1] === name && name !== "rawvideo")?.[0];
  const { id = native, ...rest } = { codecPrivate: caps.getBuffer("codec_data"), ...SPECIAL[name]?.(stream) };
  return id ? { id, ...rest } : required(windowsMapping(caps, stream.info.type === "video"), stream);
}
