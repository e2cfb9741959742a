import type { Caps } from "@sdk/caps";
import {
  type AudioFrameParser,
  adtsCaps,
  audioFrameParser,
  codecName,
  parseAdtsHeader,
  unknownCaps,
  type WaveFormat,
  waveFormatCaps,
} from "@sdk/codecs";

/** What the data chunk holds. */
export interface Samples {
  readonly caps: Caps;
  /** FFmpeg's name for a codec that the caps do not name. */
  readonly codec?: string;
  /** For a codec whose frames have headers. */
  readonly parseFrame?: AudioFrameParser | undefined;
}

/** Describes the data chunk, from the format and its first bytes. */
export function describeSamples(format: WaveFormat, bigEndian: boolean, head: Uint8Array): Samples {
  const caps = waveFormatCaps(format, bigEndian);
  const codec = codecName(caps);
  const adts = codec === "aac" && parseAdtsHeader(head, 0);
  if (adts) return { caps: adtsCaps(adts).without("framed"), parseFrame: parseAdtsHeader };
  if (codec !== "aac" && codec !== "flac" && codec !== "vorbis") return { caps, parseFrame: audioFrameParser(caps) };
  // WAV does not keep the bounds of these codecs' packets, so no muxer may take the pieces for packets.
  return { caps: unknownCaps("audio", codec).with({ rate: format.sampleRate, channels: format.channels }), codec };
}
