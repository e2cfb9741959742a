import type { Caps } from "@sdk/caps";
import { parseAudioSpecificConfig } from "./audio/aac.js";
import { parseAc3Header } from "./audio/ac3.js";
import { parseAlacConfig } from "./audio/alac.js";
import { parseDtsHeader } from "./audio/dts.js";
import { parseFlacFrameHeader } from "./audio/flac-frame.js";
import { parseMpegAudioHeader } from "./audio/mpeg-audio.js";
import { opusPacketSamples } from "./audio/opus.js";
import { pcmFormat } from "./audio/pcm.js";
import { parseVorbisModes, vorbisBlockSize } from "./audio/vorbis.js";
import { codecName } from "./codec-names.js";
import { attempt } from "./error.js";

type Counter = (packet: Uint8Array) => number | undefined;

function vorbisCounter(headers: readonly Uint8Array[]): Counter {
  const modes = parseVorbisModes(headers);
  let previous = 0;
  return (packet) => {
    const size = vorbisBlockSize(packet, modes);
    if (size === 0) return 0;
    const samples = previous === 0 ? 0 : (previous + size) / 4;
    previous = size;
    return samples;
  };
}

/** A frame that is shorter than the rest states its length 23 bits in. */
function alacCounter(cookie: Uint8Array): Counter {
  const { samples } = parseAlacConfig(cookie);
  return (frame) => {
    if (frame.length < 7 || !(frame[2]! & 0x10)) return samples;
    return Math.min(samples, (frame[3]! << 23) | (frame[4]! << 15) | (frame[5]! << 7) | (frame[6]! >> 1));
  };
}

function counterFor(caps: Caps): Counter | undefined {
  const blockAlign = pcmFormat(caps)?.blockAlign;
  if (blockAlign) return (packet) => Math.floor(packet.length / blockAlign);
  const name = codecName(caps) ?? "";
  const config = caps.getBuffer("codec_data");
  if (name === "opus") return (packet) => opusPacketSamples(packet) || undefined;
  if (name === "vorbis") return vorbisCounter(caps.getBuffers("streamheader") ?? []);
  if (name === "flac") return (packet) => parseFlacFrameHeader(packet)?.samples;
  if (name === "alac") return config && alacCounter(config);
  if (name === "aac" && config) {
    const { samples, sampleRate } = parseAudioSpecificConfig(config);
    const count = Math.round((samples * (caps.getNumber("rate") ?? sampleRate)) / sampleRate);
    return () => count;
  }
  if (/^mp[123]$/.test(name)) return (packet) => parseMpegAudioHeader(packet)?.samples;
  if (/^e?ac3$/.test(name)) return (packet) => parseAc3Header(packet)?.samples;
  return name === "dts" ? (packet) => parseDtsHeader(packet)?.samples : undefined;
}

/**
 * A function that counts the samples in each packet of an audio stream, at the rate in its caps, or undefined if the
 * codec's packets do not tell. Give it the packets in order, and make a new one after a seek.
 */
export function packetSamples(caps: Caps): ((packet: Uint8Array) => number | undefined) | undefined {
  return attempt(() => counterFor(caps));
}
