import { concatBytes } from "@sdk/bytes";
import type { Caps } from "@sdk/caps";
import { buildLengthPrefixed, parameterSetsOf } from "@sdk/codecs";
import type { CodecMapping } from "./codec-mapping.js";

/**
 * A track has one CodecPrivate, so H.264 and H.265 parameter sets that change go before the next frame and each key
 * frame from then on. Gives undefined for a change that cannot be stored that way.
 */
export function inBandParameterSets(caps: Caps, previous: Caps): CodecMapping["convert"] {
  const sets = caps.name === previous.name ? parameterSetsOf(caps) : undefined;
  if (!sets || sets.lengthSize !== parameterSetsOf(previous)?.lengthSize) return undefined;
  const prefix = buildLengthPrefixed(sets.units, sets.lengthSize);
  let isFirst = true;
  return ({ data, isKey }) => {
    const needsSets = isFirst || isKey;
    isFirst = false;
    return needsSets ? concatBytes([prefix, data]) : data;
  };
}
