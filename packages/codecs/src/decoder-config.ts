import { concatBytes } from "@sdk/bytes";
import type { Caps } from "@sdk/caps";
import { buildFlacBlocks, flacBlocks } from "./audio/flac-metadata.js";
import { codecName, codecType } from "./codec-names.js";
import { codecString } from "./codec-string.js";
import { attempt } from "./error.js";
import { magicBytes } from "./magic.js";
import { videoInfo } from "./video/video-info.js";
import { buildXiphLacing } from "./xiph-lacing.js";

/** A configuration for WebCodecs' `AudioDecoder`. */
export interface AudioDecoderConfiguration {
  codec: string;
  sampleRate: number;
  numberOfChannels: number;
  description?: Uint8Array;
}

/** A configuration for WebCodecs' `VideoDecoder`. */
export interface VideoDecoderConfiguration {
  codec: string;
  codedWidth?: number;
  codedHeight?: number;
  displayAspectWidth?: number;
  displayAspectHeight?: number;
  colorSpace?: {
    primaries?: "bt709" | "bt470bg" | "smpte170m";
    transfer?: "bt709" | "smpte170m" | "iec61966-2-1";
    matrix?: "rgb" | "bt709" | "bt470bg" | "smpte170m";
    fullRange?: boolean;
  };
  description?: Uint8Array;
}

// WebCodecs has more names than TypeScript's DOM library lists. The type above keeps to those, to stay assignable.
const PRIMARIES: Readonly<Record<number, string>> = {
  1: "bt709",
  5: "bt470bg",
  6: "smpte170m",
  9: "bt2020",
  12: "smpte432",
};
const TRANSFERS: Readonly<Record<number, string>> = {
  1: "bt709",
  6: "smpte170m",
  8: "linear",
  13: "iec61966-2-1",
  14: "bt709",
  15: "bt709",
  16: "pq",
  18: "hlg",
};
const MATRICES: Readonly<Record<number, string>> = {
  0: "rgb",
  1: "bt709",
  5: "bt470bg",
  6: "smpte170m",
  9: "bt2020-ncl",
};

function descriptionOf(caps: Caps): Uint8Array | undefined {
  const name = codecName(caps);
  const headers = caps.getBuffers("streamheader");
  if (name === "opus") return headers?.[0];
  if (name === "vorbis" || name === "theora") return headers && buildXiphLacing(headers);
  if (name === "flac") return concatBytes([magicBytes("fLaC"), buildFlacBlocks([flacBlocks(caps)[0]])]);
  // A description tells the decoder that packets have no framing or parameter sets of their own.
  const inBand = ["byte-stream", "adts"].includes(caps.getString("stream-format") ?? "");
  return inBand || name === "vp8" || name === "vp9" || name === "av1" ? undefined : caps.getBuffer("codec_data");
}

function videoConfig(caps: Caps, codec: string): VideoDecoderConfiguration {
  const { width, height, pixelAspectRatio: shape, color } = videoInfo(caps);
  const config: VideoDecoderConfiguration = { codec };
  if (width && height) {
    Object.assign(config, { codedWidth: width, codedHeight: height });
    if (shape?.numerator && shape.numerator !== shape.denominator) {
      config.displayAspectWidth = Math.round(width * Math.max(Number(shape), 1));
      config.displayAspectHeight = Math.round(height / Math.min(Number(shape), 1));
    }
  }
  if (!color) return config;
  const space = {
    primaries: PRIMARIES[color.primaries],
    transfer: TRANSFERS[color.transfer],
    matrix: MATRICES[color.matrix],
  };
  const known = Object.entries({ ...space, fullRange: color.fullRange }).filter(([, value]) => value !== undefined);
  return Object.values(space).some(Boolean) ? { ...config, colorSpace: Object.fromEntries(known) } : config;
}

/** A WebCodecs decoder configuration for packets with these caps, or undefined if there can be none. */
export function decoderConfig(caps: Caps): AudioDecoderConfiguration | VideoDecoderConfiguration | undefined {
  const codec = codecString(caps);
  if (!codec || codecName(caps) === "aac_latm") return undefined;
  return attempt(() => {
    const description = descriptionOf(caps);
    const extra = description ? { description } : {};
    if (codecType(caps) === "video") return { ...videoConfig(caps, codec), ...extra };
    const sampleRate = caps.getNumber("rate");
    const numberOfChannels = caps.getNumber("channels");
    return sampleRate && numberOfChannels ? { codec, sampleRate, numberOfChannels, ...extra } : undefined;
  });
}
