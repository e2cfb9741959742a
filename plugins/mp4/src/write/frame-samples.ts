import type { Caps } from "@sdk/caps";
import {
  codecName,
  opusPacketSamples,
  parseAc3Header,
  parseAlacConfig,
  parseAudioSpecificConfig,
  parseDtsHeader,
  parseFlacFrameHeader,
  parseMpegAudioHeader,
  pcmFormat,
} from "@sdk/codecs";
import { attempt } from "../attempt.js";

/** Gives the samples in a packet, or undefined if the packet does not say. */
export type SampleCounter = (packet: Uint8Array) => number | undefined;

const COUNTERS: Readonly<Record<string, SampleCounter>> = {
  "audio/mpeg": (packet) => parseMpegAudioHeader(packet, 0, 1)?.samples,
  "audio/x-ac3": (packet) => parseAc3Header(packet)?.samples,
  "audio/x-eac3": (packet) => parseAc3Header(packet)?.samples,
  "audio/x-dts": (packet) => parseDtsHeader(packet)?.samples,
  "audio/x-flac": (packet) => parseFlacFrameHeader(packet)?.samples,
  "audio/x-opus": (packet) => opusPacketSamples(packet) || undefined,
  "audio/AMR": () => 160,
  "audio/AMR-WB": () => 320,
};

/** How to count the samples in packets with these caps. */
export function frameSamples(caps: Caps): SampleCounter {
  const pcm = pcmFormat(caps);
  if (pcm) return (packet) => Math.floor(packet.length / pcm.blockAlign);
  const codec = codecName(caps);
  const record = caps.getBuffer("codec_data");
  if (codec !== "aac" && codec !== "alac") return COUNTERS[caps.name] ?? (() => undefined);
  const config = record && attempt(() => (codec === "aac" ? parseAudioSpecificConfig : parseAlacConfig)(record));
  // A stream that does not signal its SBR may still be declared at twice the configuration's rate.
  const samples =
    config && Math.round((config.samples * (caps.getNumber("rate") ?? config.sampleRate)) / config.sampleRate);
  return () => samples;
}
