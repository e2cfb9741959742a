import type { Caps } from "@sdk/caps";
import {
  flacCaps,
  isTheoraKeyFrame,
  opusCaps,
  opusPacketSamples,
  parseFlacBlocks,
  parseFlacFrameHeader,
  parseFlacStreamInfo,
  parseFlacTags,
  parseOpusHead,
  parseSpeexHeader,
  parseTheoraIdentification,
  parseVorbisComment,
  parseVorbisIdentification,
  parseVorbisModes,
  speexCaps,
  theoraCaps,
  vorbisBlockSize,
  vorbisCaps,
  type Warn,
} from "@sdk/codecs";
import type { Tags } from "@sdk/flow";
import { decodeLatin1 } from "@sdk/strings";

/** One stream of a codec, as its header packets set it up. Times are ticks of `timescale`. */
export interface Codec {
  readonly caps: Caps;
  readonly timescale: number;
  /** The header bytes that decoding depends on. The links of a chain that agree on them share their caps. */
  readonly configuration: readonly Uint8Array[];
  tags(warn: Warn): Tags;
  /** The length of a packet. It may depend on the packet before, so ask once for each, in order. */
  duration(packet: Uint8Array): number;
  /** When the packet with this granule position ends. */
  endOf(granule: number): number;
  /** For video, when the key frame that a granule position refers to starts. */
  keyOf?(granule: number): number;
  isKey?(packet: Uint8Array): boolean;
}

/** How a codec is laid out in Ogg. */
export interface Mapping {
  readonly type: "audio" | "video";
  /** What its first packet starts with. */
  readonly magic: RegExp;
  /** Whether a packet is a header, given those before it. */
  isHeader(packet: Uint8Array, headers: readonly Uint8Array[]): boolean;
  /** Whether no more headers follow, where the headers say so. */
  isComplete(headers: readonly Uint8Array[]): boolean;
  open(headers: readonly Uint8Array[]): Codec;
}

const same = (granule: number): number => granule;
const commentIn = (packet: Uint8Array | undefined, prefix: number, warn: Warn): Tags =>
  packet ? parseVorbisComment(packet.subarray(prefix), warn).tags : {};

function openVorbis(headers: readonly Uint8Array[]): Codec {
  const caps = vorbisCaps(headers);
  const { sampleRate, blockSizes } = parseVorbisIdentification(headers[0]!);
  const modes = parseVorbisModes(headers);
  const [short, long] = blockSizes;
  const previousIsLong = 2 << (32 - Math.clz32(modes.length - 1));
  let previous = short;
  return {
    caps,
    timescale: sampleRate,
    configuration: [headers[0]!.subarray(11, 16), headers[0]!.subarray(28), headers[2]!],
    tags: (warn) => commentIn(headers[1], 7, warn),
    endOf: same,
    // The first packet decodes to nothing. It is timed like any other, which makes it priming.
    duration(packet) {
      const size = vorbisBlockSize(packet, modes);
      if (size === 0) return 0;
      const before = size > short ? (packet[0]! & previousIsLong ? long : short) : previous;
      previous = size;
      return (before + size) / 4;
    },
  };
}

function openOpus(headers: readonly Uint8Array[]): Codec {
  const { preSkip } = parseOpusHead(headers[0]!);
  return {
    caps: opusCaps(headers[0]!),
    timescale: 48000,
    configuration: [headers[0]!.subarray(9, 10), headers[0]!.subarray(16)],
    tags: (warn) => commentIn(headers[1], 8, warn),
    endOf: (granule) => granule - preSkip,
    duration: opusPacketSamples,
  };
}

function openFlac(headers: readonly Uint8Array[]): Codec {
  const blocks = headers.flatMap((header) => parseFlacBlocks(header));
  const caps = flacCaps(blocks);
  const { data } = blocks[0]!;
  return {
    caps,
    timescale: parseFlacStreamInfo(data).sampleRate,
    configuration: [data.subarray(0, 4), data.subarray(10, 13), Uint8Array.of(data[13]! >> 4)],
    tags: (warn) => parseFlacTags(blocks, warn),
    endOf: same,
    duration: (packet) => parseFlacFrameHeader(packet)?.samples ?? 0,
  };
}

function openSpeex(headers: readonly Uint8Array[]): Codec {
  const { sampleRate, samples } = parseSpeexHeader(headers[0]!);
  return {
    caps: speexCaps(headers),
    timescale: sampleRate,
    configuration: [headers[0]!.subarray(36)],
    tags: (warn) => commentIn(headers[1], 0, warn),
    endOf: same,
    duration: (packet) => (packet.length > 0 ? samples : 0),
  };
}

/** From this version on, Theora's granule positions count frames from 1. */
export const THEORA_COUNTS_FROM_ONE = 0x030201;

function openTheora(headers: readonly Uint8Array[]): Codec {
  const caps = theoraCaps(headers);
  const { version, granuleShift, frameRate } = parseTheoraIdentification(headers[0]!);
  const [span, bias, ticks] = [2 ** granuleShift, version < THEORA_COUNTS_FROM_ONE ? 1 : 0, frameRate.denominator];
  return {
    caps,
    timescale: frameRate.numerator,
    configuration: [headers[0]!.subarray(7, 37), headers[2]!],
    tags: (warn) => commentIn(headers[1], 7, warn),
    endOf: (granule) => (Math.floor(granule / span) + (granule % span) + bias) * ticks,
    keyOf: (granule) => (Math.floor(granule / span) + bias - 1) * ticks,
    duration: () => ticks,
    isKey: isTheoraKeyFrame,
  };
}

const counted = (count: (first: Uint8Array) => number): Pick<Mapping, "isHeader" | "isComplete"> => ({
  isHeader: () => true,
  isComplete: (headers) => headers.length >= count(headers[0]!),
});

const MAPPINGS: readonly Mapping[] = [
  { type: "audio", magic: /^.vorbis/s, ...counted(() => 3), open: openVorbis },
  {
    type: "audio",
    magic: /^OpusHead/,
    isHeader: (packet) => decodeLatin1(packet.subarray(0, 4)) === "Opus",
    isComplete: (headers) => headers.length === 2,
    open: openOpus,
  },
  // FLAC before 1.1.1 wrote the native marker as the first packet. Writers miscount the headers, so frames end them.
  {
    type: "audio",
    magic: /^(\x7fFLAC|fLaC)/,
    isHeader: (packet) => packet[0] !== 0xff,
    isComplete: () => false,
    open: openFlac,
  },
  {
    type: "audio",
    magic: /^Speex {3}/,
    ...counted((first) => 2 + parseSpeexHeader(first).extraHeaders),
    open: openSpeex,
  },
  { type: "video", magic: /^\x80theora/, ...counted(() => 3), open: openTheora },
];

/** The mapping of the stream that starts with this packet. */
export function findMapping(first: Uint8Array): Mapping | undefined {
  const start = decodeLatin1(first.subarray(0, 8));
  return MAPPINGS.find(({ magic }) => magic.test(start));
}

/** Whether a decoder that was set up for one stream can go on with the other. */
export function isSameCodec(a: Codec, b: Codec): boolean {
  const equal = (x: Uint8Array, y: Uint8Array): boolean => x.length === y.length && x.every((byte, i) => byte === y[i]);
  return a.caps.name === b.caps.name && a.configuration.every((part, n) => equal(part, b.configuration[n]!));
}
