import type { Caps } from "@sdk/caps";
import { parseAvcC } from "./avcc.js";
import { parseHvcC } from "./hvcc.js";

/**
 * The parameter sets in the `codec_data` of length-prefixed H.264 or H.265, in the order that a decoder needs them,
 * and the size of its lengths. Gives undefined for other codecs, and where there is no `codec_data`.
 */
export function parameterSetsOf(caps: Caps): { lengthSize: number; units: Uint8Array[] } | undefined {
  const record = caps.getBuffer("codec_data");
  if (!record || !/^video\/x-h26[45]$/.test(caps.name)) return undefined;
  const config = caps.name === "video/x-h264" ? { vps: [], ...parseAvcC(record) } : parseHvcC(record);
  return { lengthSize: config.lengthSize, units: [...config.vps, ...config.sps, ...config.pps] };
}
