import { concatBytes } from "@sdk/bytes";
import type { Caps } from "@sdk/caps";
import { buildLengthPrefixed, parseAvcC, parseHvcC } from "@sdk/codecs";
import type { CodecMapping } from "./codec-mapping.js";

function parameterSets(caps: Caps): { lengthSize: number; units: Uint8Array[] } | undefined {
  const record = caps.getBuffer("codec_data");
  if (!record || !/^video\/x-h26[45]$/.test(caps.name)) return undefined;
  const config = caps.name === "video/x-h264" ? { vps: [], ...parseAvcC(record) } : parseHvcC(record);
  return { lengthSize: config.lengthSize, units: [...config.vps, ...config.sps, ...config.pps] };
}

/**
 * A track has one CodecPrivate, so H.264 and H.265 parameter sets that change go before the next frame and each key
 * frame from then on. Gives undefined for a change that cannot be stored that way.
 */
export function inBandParameterSets(caps: Caps, previous: Caps): CodecMapping["convert"] {
  const sets = caps.name === previous.name ? parameterSets(caps) : undefined;
  if (!sets || sets.lengthSize !== parameterSets(previous)?.lengthSize) return undefined;
  const prefix = buildLengthPrefixed(sets.units, sets.lengthSize);
  let isFirst = true;
  return ({ data, isKey }) => {
    const needsSets = isFirst || isKey;
    isFirst = false;
    return needsSets ? concatBytes([prefix, data]) : data;
  };
}
