import { Caps } from "@sdk/caps";
import type { AudioFrameHeader } from "./frame-header.js";

const NARROW_SIZES = [13, 14, 16, 18, 20, 21, 27, 32, 6, 0, 0, 0, 0, 0, 0, 1];
const WIDE_SIZES = [18, 24, 33, 37, 41, 47, 51, 59, 61, 6, 0, 0, 0, 0, 1, 1];

/** Reads the one-byte header of an AMR frame in storage format (RFC 4867, 5.3), or gives undefined if there is none. */
export function parseAmrHeader(data: Uint8Array, offset = 0, wideband = false): AudioFrameHeader | undefined {
  const byte = data[offset];
  if (byte === undefined || byte & 0x83) return undefined;
  const size = (wideband ? WIDE_SIZES : NARROW_SIZES)[byte >> 3];
  return size ? { size, samples: wideband ? 320 : 160, sampleRate: wideband ? 16000 : 8000, channels: 1 } : undefined;
}

/** The caps of AMR or AMR-WB. */
export function amrCaps(wideband = false): Caps {
  return Caps.of(wideband ? "audio/AMR-WB" : "audio/AMR", { rate: wideband ? 16000 : 8000, channels: 1 });
}
