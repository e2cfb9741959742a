import { ByteReader, ByteWriter } from "@sdk/bytes";
import { Caps } from "@sdk/caps";
import { attempt, CodecError, check, reading } from "../error.js";
import { parseH264Sps } from "./h264-parameter-sets.js";
import { videoCaps } from "./video-info.js";

/** An AVCDecoderConfigurationRecord (ISO/IEC 14496-15, 5.3.3). */
export interface AvcConfig {
  profile: number;
  constraints: number;
  level: number;
  /** Bytes in the length before each NAL unit. */
  lengthSize: number;
  sps: Uint8Array[];
  pps: Uint8Array[];
}

/** Reads `count` NAL units, each after a 16-bit length. */
export function getUnits(reader: ByteReader, count: number): Uint8Array[] {
  return Array.from({ length: count }, () => reader.getData(reader.getUint16BE()));
}

/** Writes NAL units, each after a 16-bit length. */
export function putUnits(out: ByteWriter, units: readonly Uint8Array[]): void {
  for (const unit of units) {
    if (unit.length > 0xffff) throw new CodecError("limit", `A parameter set of ${unit.length} bytes is over 64 KiB`);
    out.putUint16BE(unit.length).putData(unit);
  }
}

/** Reads the payload of an avcC box. */
export function parseAvcC(data: Uint8Array): AvcConfig {
  return reading("avcC record", () => {
    const reader = new ByteReader(data);
    check(reader.getUint8() === 1, "The avcC record does not have version 1");
    return {
      profile: reader.getUint8(),
      constraints: reader.getUint8(),
      level: reader.getUint8(),
      lengthSize: (reader.getUint8() & 3) + 1,
      sps: getUnits(reader, reader.getUint8() & 31),
      pps: getUnits(reader, reader.getUint8()),
    };
  });
}

/** Writes the payload of an avcC box. The profile and level come from the first SPS. */
export function buildAvcC(sets: {
  sps: readonly Uint8Array[];
  pps: readonly Uint8Array[];
  lengthSize?: number;
}): Uint8Array {
  const { sps, pps, lengthSize = 4 } = sets;
  check(sps[0], "An avcC record needs a sequence parameter set");
  if (sps.length > 31 || pps.length > 255)
    throw new CodecError("limit", "An avcC record holds at most 31 SPS and 255 PPS");
  const { profile, constraints, level, chromaFormat, bitDepthLuma, bitDepthChroma } = parseH264Sps(sps[0]);
  const out = new ByteWriter().putData(
    Uint8Array.of(1, profile, constraints, level, 0xfb + lengthSize, 0xe0 | sps.length),
  );
  putUnits(out, sps);
  putUnits(out.putUint8(pps.length), pps);
  if (![66, 77, 88].includes(profile)) {
    out.putData(Uint8Array.of(0xfc | chromaFormat, 0xf0 + bitDepthLuma, 0xf0 + bitDepthChroma, 0));
  }
  return out.take();
}

/** The caps of length-prefixed H.264, from an avcC payload, with what its SPS says of the picture. */
export function h264Caps(avcC: Uint8Array, streamFormat: "avc" | "avc3" = "avc"): Caps {
  const [sps] = parseAvcC(avcC).sps;
  const caps = Caps.of("video/x-h264", { "stream-format": streamFormat, alignment: "au", codec_data: avcC });
  return videoCaps(caps, (sps && attempt(() => parseH264Sps(sps))) ?? {});
}
