import { BitReader } from "@sdk/bits";
import { concatBytes } from "@sdk/bytes";
import { Caps } from "@sdk/caps";
import { attempt, check, reading } from "../error.js";
import { type Obu, ObuType, parseObus } from "./av1-obu.js";
import type { ColorInfo } from "./color.js";
import { ratio, type VideoInfo, videoCaps } from "./video-info.js";

/** What both an av1C record and a sequence header say of an AV1 stream. */
export interface Av1Profile {
  profile: number;
  level: number;
  tier: number;
  bitDepth: number;
  monochrome: boolean;
  subsamplingX: number;
  subsamplingY: number;
  chromaSamplePosition: number;
}

/** An AV1 sequence header (AV1 specification, 5.5). The size is the largest that a frame may have. */
export interface Av1SequenceHeader extends Av1Profile, VideoInfo {
  width: number;
  height: number;
  color: ColorInfo;
}

/** An AV1CodecConfigurationRecord. */
export interface Av1Config extends Av1Profile {
  configObus: Uint8Array;
  /** The sequence header among `configObus`, if there is a sound one. */
  sequenceHeader?: Av1SequenceHeader;
}

function readOperatingPoints(bits: BitReader): Pick<Av1SequenceHeader, "level" | "tier" | "frameRate"> {
  let frameRate: VideoInfo["frameRate"];
  let delayLength = 0;
  if (bits.getFlag()) {
    const [tick, scale] = [bits.getBits(32), bits.getBits(32)];
    if (bits.getFlag()) frameRate = ratio(scale, tick * (bits.getExpGolomb() + 1));
    if (bits.getFlag()) {
      delayLength = bits.getBits(5) + 1;
      bits.skip(42);
    }
  }
  const displayDelay = bits.getFlag();
  const points = Array.from({ length: bits.getBits(5) + 1 }, () => {
    const level = bits.getBits(17) & 31;
    const tier = level > 7 ? bits.getBits(1) : 0;
    if (delayLength && bits.getFlag()) bits.skip(2 * delayLength + 1);
    if (displayDelay && bits.getFlag()) bits.skip(4);
    return { level, tier, frameRate };
  });
  return points[0]!;
}

function skipTools(bits: BitReader, reduced: boolean): void {
  if (!reduced && bits.getFlag()) bits.skip(7);
  bits.skip(3);
  if (!reduced) {
    const orderHint = bits.getBits(5) & 1;
    if (orderHint) bits.skip(2);
    if ((bits.getFlag() || bits.getFlag()) && !bits.getFlag()) bits.skip(1);
    if (orderHint) bits.skip(3);
  }
  bits.skip(3);
}

/** Reads the payload of a sequence header OBU. */
export function parseAv1SequenceHeader(payload: Uint8Array): Av1SequenceHeader {
  return reading("AV1 sequence header", () => {
    const bits = new BitReader(payload);
    const profile = bits.getBits(3);
    check(profile <= 2, `AV1 has no profile ${profile}`);
    const reduced = (bits.getBits(2) & 1) === 1;
    const point = reduced ? { level: bits.getBits(5), tier: 0 } : readOperatingPoints(bits);
    const [widthBits, heightBits] = [bits.getBits(4) + 1, bits.getBits(4) + 1];
    const [width, height] = [bits.getBits(widthBits) + 1, bits.getBits(heightBits) + 1];
    skipTools(bits, reduced);
    const bitDepth = bits.getFlag() ? (profile === 2 && bits.getFlag() ? 12 : 10) : 8;
    const monochrome = profile !== 1 && bits.getFlag();
    const codes = bits.getFlag() ? bits.getBits(24) : 0x020202;
    const srgb = !monochrome && codes === 0x010d00;
    const color = {
      primaries: codes >> 16,
      transfer: (codes >> 8) & 255,
      matrix: codes & 255,
      fullRange: srgb || bits.getFlag(),
    };
    let [subsamplingX, subsamplingY] = [1, 1];
    if (srgb || profile === 1) subsamplingX = subsamplingY = 0;
    else if (profile === 2 && !monochrome) {
      subsamplingX = bitDepth === 12 ? bits.getBits(1) : 1;
      subsamplingY = bitDepth === 12 && subsamplingX ? bits.getBits(1) : 0;
    }
    const chromaSamplePosition = subsamplingY && !monochrome ? bits.getBits(2) : 0;
    return {
      profile,
      ...point,
      width,
      height,
      bitDepth,
      monochrome,
      color,
      subsamplingX,
      subsamplingY,
      chromaSamplePosition,
    };
  });
}

function findSequenceHeader(data: Uint8Array): Obu {
  const unit = parseObus(data).find(({ type }) => type === ObuType.SequenceHeader);
  check(unit, "The AV1 data has no sequence header");
  return unit;
}

/** Reads the payload of an av1C box. */
export function parseAv1C(data: Uint8Array): Av1Config {
  check(data.length >= 4 && data[0] === 0x81, "The av1C record is cut short or does not have version 1");
  const flags = data[2]!;
  const configObus = data.subarray(4);
  return {
    profile: data[1]! >> 5,
    level: data[1]! & 31,
    tier: flags >> 7,
    bitDepth: flags & 64 ? (flags & 32 ? 12 : 10) : 8,
    monochrome: (flags & 16) !== 0,
    subsamplingX: (flags >> 3) & 1,
    subsamplingY: (flags >> 2) & 1,
    chromaSamplePosition: flags & 3,
    configObus,
    sequenceHeader: attempt(() => parseAv1SequenceHeader(findSequenceHeader(configObus).payload)),
  };
}

/** Writes the payload of an av1C box, from OBUs that include a sequence header, such as a key frame's. */
export function buildAv1C(obus: Uint8Array): Uint8Array {
  const { data, payload } = findSequenceHeader(obus);
  const header = parseAv1SequenceHeader(payload);
  const depth = header.bitDepth === 12 ? 0x60 : header.bitDepth === 10 ? 0x40 : 0;
  const chroma =
    (header.monochrome ? 16 : 0) |
    (header.subsamplingX << 3) |
    (header.subsamplingY << 2) |
    header.chromaSamplePosition;
  return concatBytes([
    Uint8Array.of(0x81, (header.profile << 5) | header.level, (header.tier << 7) | depth | chroma, 0),
    data,
  ]);
}

/** The caps of AV1, from an av1C payload, with what its sequence header says of the picture. */
export function av1Caps(av1C: Uint8Array): Caps {
  const caps = Caps.of("video/x-av1", { "stream-format": "obu-stream", alignment: "tu", codec_data: av1C });
  return videoCaps(caps, parseAv1C(av1C).sequenceHeader ?? {});
}
