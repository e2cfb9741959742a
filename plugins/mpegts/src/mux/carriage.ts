import type { MuxPacket, MuxStream } from "@sdk/base-elements";
import {
  type AudioFrameHeader,
  attempt,
  buildOpusHead,
  codecName,
  normalizeLanguage,
  opusPacketSamples,
  parseAc3Header,
  parseAdtsHeader,
  parseDtsHeader,
  parseMpeg4VisualConfig,
  parseMpegAudioHeader,
  parseMpegSequenceHeader,
  parseOpusHead,
} from "@sdk/codecs";
import { MediaError, rescale, SECOND } from "@sdk/flow";
import { Descriptor, OPUS_EXTENSION } from "../transport.js";

/** How a codec is carried in a transport stream. */
export interface Carriage {
  readonly streamType: number;
  readonly streamId: number;
  readonly descriptors: readonly number[];
  /** What must come before a packet's own bytes. */
  prefix?(packet: MuxPacket): Uint8Array | undefined;
  /** How much sound a packet holds. Without it, every packet needs a timestamp of its own. */
  measure?(data: Uint8Array): Pick<AudioFrameHeader, "samples" | "sampleRate"> | undefined;
}

const VIDEO = 0xe0;
const AUDIO = 0xc0;
const PRIVATE = 0xbd;
const PRIVATE_DATA = 0x06;
const OPUS_RATE = 48_000;

const descriptor = (tag: number, text: string, ...more: number[]): number[] => [
  tag,
  text.length + more.length,
  ...Array.from(text, (letter) => letter.charCodeAt(0)),
  ...more,
];
const registration = (format: string): number[] => descriptor(Descriptor.Registration, format);
const firstUnit = (data: Uint8Array): number => data[data[2] === 1 ? 3 : 4]!;

/** Every access unit must open with a delimiter (ISO/IEC 13818-1, 2.14.1 and 2.17.1). */
function delimited(streamType: number, delimiter: readonly number[], mask: number, descriptors: number[]): Carriage {
  const unit = Uint8Array.of(0, 0, 0, 1, ...delimiter);
  const prefix = ({ data, meta }: MuxPacket): Uint8Array | undefined => {
    const head = meta?.prefix?.[0] ?? data;
    // In a packet that comes in pieces, the first may be a start code alone.
    const first = head !== data && head.length <= 4 ? (meta!.prefix![1] ?? data)[0]! : firstUnit(head);
    return (first & mask) === delimiter[0] ? undefined : unit;
  };
  return { streamType, streamId: VIDEO, descriptors, prefix };
}

/** Headers that another container kept apart go before each key frame that has none. */
function withHeaders(streamType: number, stream: MuxStream, parse: (data: Uint8Array) => unknown): Carriage {
  const prefix = ({ data, isKey }: MuxPacket): Uint8Array | undefined =>
    isKey && !attempt(() => parse(data)) ? stream.caps.getBuffer("codec_data") : undefined;
  return { streamType, streamId: VIDEO, descriptors: [], prefix };
}

function mpegAudio({ caps }: MuxStream): Carriage {
  const streamType = (caps.getNumber("rate") ?? Infinity) < 32_000 ? 0x04 : 0x03;
  return { streamType, streamId: AUDIO, descriptors: [], measure: parseMpegAudioHeader };
}

function dts({ first }: MuxStream): Carriage {
  const samples = (first && parseDtsHeader(first.data)?.samples) ?? 512;
  const descriptors = registration(samples > 1024 ? "DTS3" : samples > 512 ? "DTS2" : "DTS1");
  return { streamType: PRIVATE_DATA, streamId: PRIVATE, descriptors, measure: parseDtsHeader };
}

function opus({ caps, pad, first }: MuxStream): Carriage {
  const [header] = caps.getBuffers("streamheader") ?? [];
  const head = parseOpusHead(header ?? buildOpusHead({ channels: caps.getNumber("channels") ?? 2 }));
  const usual = attempt(() => parseOpusHead(buildOpusHead({ channels: head.channels })));
  if (!usual || String(usual.mappingTable) !== String(head.mappingTable)) {
    throw new MediaError(
      "unsupported",
      `the Opus on ${pad.name} has a channel mapping that a transport stream cannot name`,
    );
  }
  let priming = Math.max(head.preSkip, rescale(-(first?.pts ?? 0), OPUS_RATE, SECOND) - OPUS_RATE / 1000);
  return {
    streamType: PRIVATE_DATA,
    streamId: PRIVATE,
    descriptors: [...registration("Opus"), ...descriptor(Descriptor.Extension, "", OPUS_EXTENSION, head.channels)],
    measure: (data) => ({ samples: opusPacketSamples(data), sampleRate: OPUS_RATE }),
    prefix({ data, meta }) {
      const samples = opusPacketSamples(data);
      const start = Math.min(priming, samples);
      const end = Math.min(rescale(meta?.trimEnd ?? 0, OPUS_RATE, SECOND), samples - start);
      priming -= start;
      const size = [...Array<number>(Math.floor(data.length / 255)).fill(255), data.length % 255];
      const trims = [start, end].flatMap((trim) => (trim > 0 ? [trim >> 8, trim & 255] : []));
      return Uint8Array.from([0x7f, 0xe0 | (start > 0 ? 0x10 : 0) | (end > 0 ? 0x08 : 0), ...size, ...trims]);
    },
  };
}

/** By FFmpeg's name for the codec. */
const CARRIAGES: Readonly<Record<string, (stream: MuxStream) => Carriage>> = {
  h264: () => delimited(0x1b, [0x09, 0xf0], 0x1f, []),
  hevc: () => delimited(0x24, [0x46, 0x01, 0x50], 0x7e, registration("HEVC")),
  mpeg1video: (stream) => withHeaders(0x01, stream, parseMpegSequenceHeader),
  mpeg2video: (stream) => withHeaders(0x02, stream, parseMpegSequenceHeader),
  mpeg4: (stream) => withHeaders(0x10, stream, parseMpeg4VisualConfig),
  aac: () => ({ streamType: 0x0f, streamId: AUDIO, descriptors: [], measure: parseAdtsHeader }),
  aac_latm: () => ({ streamType: 0x11, streamId: AUDIO, descriptors: [] }),
  mp1: mpegAudio,
  mp2: mpegAudio,
  mp3: mpegAudio,
  ac3: () => ({ streamType: 0x81, streamId: PRIVATE, descriptors: registration("AC-3"), measure: parseAc3Header }),
  // ATSC's stream type and DVB's descriptor, as readers know one or the other.
  eac3: () => {
    const descriptors = [...registration("EAC3"), ...descriptor(Descriptor.EnhancedAc3, "", 0)];
    return { streamType: 0x87, streamId: PRIVATE, descriptors, measure: parseAc3Header };
  },
  dts,
  opus,
};

/** How to carry a stream, with its language. */
export function carriageOf(stream: MuxStream): Carriage {
  const carriage = CARRIAGES[codecName(stream.caps) ?? ""]?.(stream);
  if (!carriage) throw new MediaError("not-negotiated", `a transport stream cannot carry ${stream.caps.name}`);
  const language = normalizeLanguage(stream.info.language);
  return language
    ? { ...carriage, descriptors: [...carriage.descriptors, ...descriptor(Descriptor.Language, language, 0)] }
    : carriage;
}
