import type { Caps } from "@sdk/caps";
import { codecName, pcmFormat, type WaveFormat } from "@sdk/codecs";
import { MediaError } from "@sdk/flow";

/** The smallest run of bytes that can be decoded alone. */
export interface Block {
  readonly bytes: number;
  /** Not a whole number where only the byte rate tells it. */
  readonly samples: number;
  /** How many blocks make a packet. */
  readonly perPacket: number;
}

const PACKETS_PER_SECOND = 25;
const MAX_PACKET_BYTES = 1_048_576;
/** A block this large is a packet of its own, as Matroska and decoders expect. */
const LARGE_BLOCK = 32;

function samplesIn({ blockAlign, channels, bitsPerSample }: WaveFormat, codec: string | undefined): number {
  if (codec === "adpcm_ms") return Math.floor((blockAlign / channels - 7) * 2) + 2;
  if (codec === "adpcm_ima_wav") return Math.floor(((blockAlign / channels - 4) * 8) / (bitsPerSample || 4)) + 1;
  if (codec === "adpcm_yamaha" || codec === "adpcm_g722") return (blockAlign * 2) / channels;
  if (codec === "adpcm_g726") return (blockAlign * 8) / (bitsPerSample || 4) / channels;
  return codec === "gsm_ms" ? 320 : 0;
}

/** How the samples of a format are laid out. Writers get the byte rate wrong, so it is the last resort. */
export function blockOf(format: WaveFormat, caps: Caps): Block {
  const pcm = pcmFormat(caps);
  const bytes = pcm?.blockAlign ?? Math.max(1, format.blockAlign);
  const known = pcm ? 1 : samplesIn(format, codecName(caps));
  const samples = known > 0 ? known : (bytes * format.sampleRate) / format.byteRate;
  if (!Number.isFinite(samples)) throw new MediaError("malformed", "the wave format has no byte rate");
  const wanted = Math.min(format.sampleRate / PACKETS_PER_SECOND / samples, MAX_PACKET_BYTES / bytes);
  return { bytes, samples, perPacket: !pcm && bytes >= LARGE_BLOCK ? 1 : Math.max(1, Math.floor(wanted)) };
}
