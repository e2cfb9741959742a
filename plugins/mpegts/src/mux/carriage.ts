import type { MuxPacket, MuxStream } from "@sdk/base-elements";
import {
  attempt,
  buildOpusHead,
  codecName,
  normalizeLanguage,
  opusPacketSamples,
  parseAc3Header,
  parseDtsHeader,
  parseMpeg4VisualConfig,
  parseMpegAudioHeader,
  parseMpegSequenceHeader,
  parseOpusHead,
  type Warn,
} from "@sdk/codecs";
import { MediaError, rescale, SECOND } from "@sdk/flow";
import { Descriptor, OPUS_EXTENSION } from "../transport.js";
import { AacFraming } from "./aac-framing.js";
import type { Framing } from "./framing.js";
import { NalFraming } from "./nal-framing.js";

/** How a codec is carried in a transport stream. */
export interface Carriage {
  readonly streamType: number;
  readonly streamId: number;
  readonly descriptors: readonly number[];
  readonly framing: Framing;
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

const audio = (streamType: number, streamId: number, descriptors: number[], measure: Framing["measure"]): Carriage => ({
  streamType,
  streamId,
  descriptors,
  framing: measure ? { measure } : {},
});

function nalUnits(streamType: number, descriptors: number[], { caps }: MuxStream, warn: Warn): Carriage {
  return { streamType, streamId: VIDEO, descriptors, framing: new NalFraming(caps, warn) };
}

/** Headers that another container kept apart go before each key frame that has none. */
function withHeaders(streamType: number, stream: MuxStream, parse: (data: Uint8Array) => unknown): Carriage {
  const prefix = ({ data, isKey }: MuxPacket): Uint8Array | undefined =>
    isKey && !attempt(() => parse(data)) ? stream.caps.getBuffer("codec_data") : undefined;
  return { streamType, streamId: VIDEO, descriptors: [], framing: { prefix } };
}

function mpegAudio({ caps }: MuxStream): Carriage {
  const streamType = (caps.getNumber("rate") ?? Infinity) < 32_000 ? 0x04 : 0x03;
  return audio(streamType, AUDIO, [], parseMpegAudioHeader);
}

function dts({ first }: MuxStream): Carriage {
  const samples = (first && parseDtsHeader(first.data)?.samples) ?? 512;
  const descriptors = registration(samples > 1024 ? "DTS3" : samples > 512 ? "DTS2" : "DTS1");
  return audio(PRIVATE_DATA, PRIVATE, descriptors, parseDtsHeader);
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
  const framing: Framing = {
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
  const descriptors = [...registration("Opus"), ...descriptor(Descriptor.Extension, "", OPUS_EXTENSION, head.channels)];
  return { streamType: PRIVATE_DATA, streamId: PRIVATE, descriptors, framing };
}

/** By FFmpeg's name for the codec. */
const CARRIAGES: Readonly<Record<string, (stream: MuxStream, warn: Warn) => Carriage>> = {
  h264: (stream, warn) => nalUnits(0x1b, [], stream, warn),
  hevc: (stream, warn) => nalUnits(0x24, registration("HEVC"), stream, warn),
  mpeg1video: (stream) => withHeaders(0x01, stream, parseMpegSequenceHeader),
  mpeg2video: (stream) => withHeaders(0x02, stream, parseMpegSequenceHeader),
  mpeg4: (stream) => withHeaders(0x10, stream, parseMpeg4VisualConfig),
  aac: ({ caps }) => ({ streamType: 0x0f, streamId: AUDIO, descriptors: [], framing: new AacFraming(caps) }),
  aac_latm: () => audio(0x11, AUDIO, [], undefined),
  mp1: mpegAudio,
  mp2: mpegAudio,
  mp3: mpegAudio,
  ac3: () => audio(0x81, PRIVATE, registration("AC-3"), parseAc3Header),
  // ATSC's stream type and DVB's descriptor, as readers know one or the other.
  eac3: () => {
    const descriptors = [...registration("EAC3"), ...descriptor(Descriptor.EnhancedAc3, "", 0)];
    return audio(0x87, PRIVATE, descriptors, parseAc3Header);
  },
  dts,
  opus,
};

/** How to carry a stream, with its language. */
export function carriageOf(stream: MuxStream, warn: Warn): Carriage {
  const carriage = CARRIAGES[codecName(stream.caps) ?? ""]?.(stream, warn);
  if (!carriage) throw new MediaError("not-negotiated", `a transport stream cannot carry ${stream.caps.name}`);
  const language = normalizeLanguage(stream.info.language);
  return language
    ? { ...carriage, descriptors: [...carriage.descriptors, ...descriptor(Descriptor.Language, language, 0)] }
    : carriage;
}
