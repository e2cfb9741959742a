import type { Caps } from "@sdk/caps";
import {
  type AudioFrameHeader,
  attempt,
  codecName,
  opusPacketSamples,
  parseAc3Header,
  parseAlacConfig,
  parseAmrHeader,
  parseAudioSpecificConfig,
  parseDtsHeader,
  parseFlacFrameHeader,
  parseMpegAudioHeader,
  pcmFormat,
} from "@sdk/codecs";

/** Gives the samples in a packet, or undefined if the packet does not say. */
export type SampleCounter = (packet: Uint8Array) => number | undefined;

/** Counts every frame, as a packet may hold several. */
const frames =
  (parse: (packet: Uint8Array, offset: number) => AudioFrameHeader | undefined): SampleCounter =>
  (packet) => {
    let samples = 0;
    for (let at = 0, frame = parse(packet, 0); frame?.size; frame = parse(packet, (at += frame.size)))
      samples += frame.samples;
    return samples || undefined;
  };

/** Further E-AC-3 substreams add channels or programmes, and no time. */
function ac3Frame(packet: Uint8Array, offset: number): AudioFrameHeader | undefined {
  const header = parseAc3Header(packet, offset);
  return header?.dependent || header?.substreamId ? { ...header, samples: 0 } : header;
}

const COUNTERS: Readonly<Record<string, SampleCounter>> = {
  "audio/mpeg": /* @__PURE__ */ frames(parseMpegAudioHeader),
  "audio/x-ac3": /* @__PURE__ */ frames(ac3Frame),
  "audio/x-eac3": /* @__PURE__ */ frames(ac3Frame),
  "audio/x-dts": (packet) => parseDtsHeader(packet)?.samples,
  "audio/x-flac": (packet) => parseFlacFrameHeader(packet)?.samples,
  "audio/x-opus": (packet) => opusPacketSamples(packet) || undefined,
  "audio/AMR": /* @__PURE__ */ frames(parseAmrHeader),
  "audio/AMR-WB": /* @__PURE__ */ frames((packet, offset) => parseAmrHeader(packet, offset, true)),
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
