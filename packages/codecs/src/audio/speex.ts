import { Caps } from "@sdk/caps";
import { check } from "../error.js";
import { hasMagic, viewOf } from "../magic.js";

/** The first Speex header packet. */
export interface SpeexHeader {
  sampleRate: number;
  channels: number;
  /** Samples in each packet. */
  samples: number;
  /** Header packets after the comments. */
  extraHeaders: number;
}

/** Reads the first Speex header packet. */
export function parseSpeexHeader(data: Uint8Array): SpeexHeader {
  check(data.length >= 72 && hasMagic(data, "Speex   "), "The Speex header is missing or cut short");
  const field = (offset: number): number => viewOf(data).getInt32(offset, true);
  const [sampleRate, channels, samples] = [field(36), field(48), field(56) * (field(64) || 1)];
  check(sampleRate > 0 && channels > 0 && samples > 0, "The Speex header has no rate, channels or frame size");
  return { sampleRate, channels, samples, extraHeaders: Math.max(field(68), 0) };
}

/** The caps of Speex, from its header packets. */
export function speexCaps(headers: readonly Uint8Array[]): Caps {
  const { sampleRate, channels } = parseSpeexHeader(headers[0] ?? new Uint8Array());
  return Caps.of("audio/x-speex", { rate: sampleRate, channels, streamheader: headers });
}
