import type { Caps } from "@sdk/caps";
import {
  aacCaps,
  attempt,
  audioFrameParser,
  buildOpusHead,
  codecCaps,
  FlacBlockType,
  flacCaps,
  opusCaps,
  opusPacketSamples,
  parseAudioSpecificConfig,
  parseFlacBlocks,
  parseFlacFrameHeader,
  pcmCaps,
  pcmFormat,
  unknownCaps,
} from "@sdk/codecs";
import type { Unit } from "./tag-body.js";

/** The formats whose rate the tag's two bits cannot give. */
const FIXED_RATES: Readonly<Record<number, number>> = { 4: 16_000, 5: 8000, 7: 8000, 8: 8000, 11: 16_000, 14: 8000 };

/** The caps for an audio frame, or undefined if they need a configuration that has not come. */
export function describeAudio({ codec, flags, data }: Unit, config: Uint8Array | undefined): Caps | undefined {
  if (codec === "aac") return config && aacCaps(config);
  if (codec === "opus") return opusCaps(config ?? buildOpusHead({ channels: 2, preSkip: 0 }));
  if (codec === "flac") {
    const isBare = config?.length === 34;
    return config && flacCaps(isBare ? [{ type: FlacBlockType.StreamInfo, data: config }] : parseFlacBlocks(config));
  }
  const sampleRate = FIXED_RATES[flags >> 4] ?? (44_100 << ((flags >> 2) & 3)) >> 3;
  const channels = codec === "speex" ? 1 : (flags & 1) + 1;
  if (codec === "pcm") {
    return pcmCaps({ encoding: flags & 2 ? "signed" : "unsigned", bits: flags & 2 ? 16 : 8, sampleRate, channels });
  }
  const caps = codecCaps(codec) ?? unknownCaps("audio", codec.slice(1));
  const frame = audioFrameParser(caps)?.(data, 0);
  return caps.with({ rate: frame?.sampleRate ?? sampleRate, channels: frame?.channels ?? channels });
}

/** A function that counts the samples in a packet, where that can be done. */
export function sampleCounter(codec: string, caps: Caps): ((data: Uint8Array) => number | undefined) | undefined {
  const pcm = pcmFormat(caps);
  if (pcm) return (data) => Math.floor(data.length / pcm.blockAlign);
  if (codec === "aac") {
    const { samples } = parseAudioSpecificConfig(caps.getBuffer("codec_data")!);
    return () => samples;
  }
  if (codec === "opus") return opusPacketSamples;
  if (codec === "flac") return (data) => attempt(() => parseFlacFrameHeader(data))?.samples;
  return codec === "nellymoser" ? (data) => (data.length >> 6) * 256 : undefined;
}
