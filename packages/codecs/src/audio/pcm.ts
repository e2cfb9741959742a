import { Caps } from "@sdk/caps";
import { CodecError } from "../error.js";

/** Interleaved PCM. */
export interface PcmFormat {
  encoding: "signed" | "unsigned" | "float" | "alaw" | "mulaw";
  /** Bits that one sample takes up in the stream. */
  bits: number;
  bigEndian?: boolean;
  sampleRate: number;
  channels: number;
}

/** The caps of PCM. A rate or channel count of 0 is left out. */
export function pcmCaps({ encoding, bits, bigEndian, sampleRate, channels }: PcmFormat): Caps {
  const fields = { rate: sampleRate || undefined, channels: channels || undefined };
  if (encoding === "alaw" || encoding === "mulaw") return Caps.of(`audio/x-${encoding}`, fields);
  if (!(encoding === "float" ? [32, 64] : [8, 16, 24, 32, 64]).includes(bits)) {
    throw new CodecError("unsupported", `${bits}-bit ${encoding} PCM is not supported`);
  }
  const format = `${encoding[0]!.toUpperCase()}${bits}${bits === 8 ? "" : bigEndian ? "BE" : "LE"}`;
  return Caps.of("audio/x-raw", { format, layout: "interleaved", ...fields });
}

/** The PCM format that caps describe, with the bytes in one sample frame, or undefined for any other codec. */
export function pcmFormat(caps: Caps): (PcmFormat & { bigEndian: boolean; blockAlign: number }) | undefined {
  const sampleRate = caps.getNumber("rate") ?? 0;
  const channels = caps.getNumber("channels") ?? 0;
  if (caps.name === "audio/x-alaw" || caps.name === "audio/x-mulaw") {
    const encoding = caps.name === "audio/x-alaw" ? "alaw" : "mulaw";
    return { encoding, bits: 8, bigEndian: false, sampleRate, channels, blockAlign: channels };
  }
  const match = caps.name === "audio/x-raw" && /^([SUF])(8|16|24|32|64)([LB]E)?$/.exec(caps.getString("format") ?? "");
  if (!match) return undefined;
  const encoding = match[1] === "S" ? "signed" : match[1] === "U" ? "unsigned" : "float";
  const bits = Number(match[2]);
  return { encoding, bits, bigEndian: match[3] === "BE", sampleRate, channels, blockAlign: (bits / 8) * channels };
}
