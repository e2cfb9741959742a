import { ByteReader, ByteWriter } from "@sdk/bytes";
import { Caps } from "@sdk/caps";
import { attempt, check, reading } from "../error.js";
import { getUnits, putUnits } from "./avcc.js";
import { H265NalType, parseH265Sps } from "./h265-parameter-sets.js";
import { videoCaps } from "./video-info.js";

/** An HEVCDecoderConfigurationRecord (ISO/IEC 14496-15, 8.3.3). */
export interface HevcConfig {
  /** The 12 general bytes of profile_tier_level. */
  profileTierLevel: Uint8Array;
  /** Bytes in the length before each NAL unit. */
  lengthSize: number;
  vps: Uint8Array[];
  sps: Uint8Array[];
  pps: Uint8Array[];
  /** Prefix SEI units that hold for the whole stream. */
  sei: Uint8Array[];
}

const ARRAYS = [
  ["vps", 32],
  ["sps", 33],
  ["pps", 34],
  ["sei", 39],
] as const;

/** Reads the payload of an hvcC box. */
export function parseHvcC(data: Uint8Array): HevcConfig {
  return reading("hvcC record", () => {
    const reader = new ByteReader(data);
    // Writers from before the standard was final put version 0.
    check(reader.getUint8() <= 1, "The hvcC record does not have version 1");
    const profileTierLevel = reader.getData(12);
    reader.skip(8);
    const config: HevcConfig = {
      profileTierLevel,
      lengthSize: (reader.getUint8() & 3) + 1,
      vps: [],
      sps: [],
      pps: [],
      sei: [],
    };
    for (let arrays = reader.getUint8(); arrays > 0; arrays--) {
      const type = reader.getUint8() & 63;
      const units = getUnits(reader, reader.getUint16BE());
      const name = ARRAYS.find((array) => array[1] === type)?.[0];
      if (name) config[name] = config[name].concat(units);
    }
    return config;
  });
}

/** Writes the payload of an hvcC box. Set `complete` to false if parameter sets may also be in the stream (hev1). */
export function buildHvcC(sets: {
  vps: readonly Uint8Array[];
  sps: readonly Uint8Array[];
  pps: readonly Uint8Array[];
  sei?: readonly Uint8Array[];
  lengthSize?: number;
  complete?: boolean;
}): Uint8Array {
  const { lengthSize = 4, complete = true } = sets;
  check(sets.sps[0], "An hvcC record needs a sequence parameter set");
  const sps = parseH265Sps(sets.sps[0]);
  const arrays = ARRAYS.filter(([name]) => sets[name]?.length);
  const layers = (sps.maxSubLayers << 3) | (sps.temporalIdNesting ? 4 : 0) | (lengthSize - 1);
  const out = new ByteWriter().putUint8(1).putData(sps.profileTierLevel);
  out.putData(
    Uint8Array.of(0xf0, 0, 0xfc, 0xfc | sps.chromaFormat, 0xf8 | sps.bitDepthLuma, 0xf8 | sps.bitDepthChroma),
  );
  out.putUint16BE(0).putUint8(layers).putUint8(arrays.length);
  for (const [name, type] of arrays) {
    const units = sets[name] ?? [];
    putUnits(
      out.putUint8(complete && type !== H265NalType.PrefixSei ? type | 128 : type).putUint16BE(units.length),
      units,
    );
  }
  return out.take();
}

/** The caps of length-prefixed H.265, from an hvcC payload, with what its SPS says of the picture. */
export function h265Caps(hvcC: Uint8Array, streamFormat: "hvc1" | "hev1" = "hvc1"): Caps {
  const [sps] = parseHvcC(hvcC).sps;
  const caps = Caps.of("video/x-h265", { "stream-format": streamFormat, alignment: "au", codec_data: hvcC });
  return videoCaps(caps, (sps && attempt(() => parseH265Sps(sps))) ?? {});
}
