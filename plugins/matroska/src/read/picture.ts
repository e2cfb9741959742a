import type { Fraction } from "@sdk/caps";
import { type ColorInfo, type MasteringDisplay, ratio, type VideoInfo } from "@sdk/codecs";
import { SECOND, type StreamInfo } from "@sdk/flow";
import { Id } from "../ids.js";
import type { Master } from "./ebml.js";

const UNSPECIFIED = 2;
const UNKNOWN_UNIT = 4;

/** Keeps a number that caps can hold as a size or a count. */
export const countOf = (value: number | undefined): number | undefined =>
  value !== undefined && value >= 1 && value < 2 ** 31 - 1 ? Math.round(value) : undefined;

/** A frame's duration is rounded to nanoseconds or microseconds, so the rate is the simplest one that is that near. */
function frameRate(duration: number): Fraction | undefined {
  for (const denominator of [1, 1001, 2, 3, 4, 5, 10, 100]) {
    const numerator = Math.round((SECOND * denominator) / duration);
    const isUsual = denominator !== 1001 || numerator % 1000 === 0;
    if (isUsual && Math.abs((SECOND * denominator) / numerator - duration) < 1000) return ratio(numerator, denominator);
  }
  return ratio(SECOND, duration);
}

function pixelAspectRatio(video: Master): Fraction | undefined {
  const value = (id: number): number => video.uint(id) ?? 0;
  if (value(Id.DisplayUnit) === UNKNOWN_UNIT || !(value(Id.DisplayWidth) || value(Id.DisplayHeight))) return undefined;
  const width = value(Id.PixelWidth) - value(Id.PixelCropLeft) - value(Id.PixelCropRight);
  const height = value(Id.PixelHeight) - value(Id.PixelCropTop) - value(Id.PixelCropBottom);
  return ratio((value(Id.DisplayWidth) || width) * height, (value(Id.DisplayHeight) || height) * width);
}

function color(colour: Master, coded: ColorInfo | undefined): ColorInfo {
  const code = (id: number, fallback = UNSPECIFIED): number => {
    const value = colour.uint(id) ?? UNSPECIFIED;
    return value === UNSPECIFIED || value > 255 ? fallback : value;
  };
  const range = colour.uint(Id.Range);
  return {
    primaries: code(Id.Primaries, coded?.primaries),
    transfer: code(Id.TransferCharacteristics, coded?.transfer),
    matrix: code(Id.MatrixCoefficients, coded?.matrix),
    fullRange: range === 1 || range === 2 ? range === 2 : coded?.fullRange,
  };
}

function masteringDisplay(metadata: Master): MasteringDisplay | undefined {
  if (metadata.data.length === 0) return undefined;
  const value = (id: number, scale: number): number => countOf((metadata.float(id) ?? 0) * scale) ?? 0;
  const point = (index: number): [number, number] => {
    const id = Id.PrimaryRChromaticityX + 2 * index;
    return [value(id, 50_000), value(id + 1, 50_000)];
  };
  const [maxLuminance, minLuminance] = [value(Id.LuminanceMax, 10_000), value(Id.LuminanceMin, 10_000)];
  return { red: point(0), green: point(1), blue: point(2), white: point(3), maxLuminance, minLuminance };
}

/** What a Video element adds to `coded`, which is what the codec's own headers say. */
export function readPicture(video: Master, defaultDuration: number | undefined, coded: VideoInfo): VideoInfo {
  const colour = video.child(Id.Colour);
  const [maxCll = 0, maxFall = 0] = [countOf(colour.uint(Id.MaxCLL)), countOf(colour.uint(Id.MaxFALL))];
  return {
    width: coded.width ?? countOf(video.uint(Id.PixelWidth)),
    height: coded.height ?? countOf(video.uint(Id.PixelHeight)),
    frameRate: defaultDuration ? frameRate(defaultDuration) : undefined,
    pixelAspectRatio: pixelAspectRatio(video),
    color: color(colour, coded.color),
    masteringDisplay: masteringDisplay(colour.child(Id.MasteringMetadata)),
    contentLightLevel: maxCll || maxFall ? { maxCll, maxFall } : undefined,
  };
}

/** The rotation and mirroring of a rectangular projection. Its roll is anticlockwise. */
export function readOrientation(video: Master): Pick<StreamInfo, "rotation" | "flipped"> {
  const projection = video.child(Id.Projection);
  if (projection.uint(Id.ProjectionType)) return {};
  const roll = projection.float(Id.ProjectionPoseRoll) ?? 0;
  return {
    rotation: (360 - (roll % 360)) % 360 || undefined,
    flipped: Math.abs(projection.float(Id.ProjectionPoseYaw) ?? 0) === 180 || undefined,
  };
}

/** Names what a Video element says that caps have no field for. */
export function omittedOfPicture(video: Master, track: number): string[] | undefined {
  const crops = [Id.PixelCropTop, Id.PixelCropBottom, Id.PixelCropLeft, Id.PixelCropRight];
  const omitted = [
    video.uint(Id.StereoMode) && "stereo layout",
    video.child(Id.Projection).uint(Id.ProjectionType) && "spherical projection",
    crops.some((id) => video.uint(id)) && "cropping",
  ].flatMap((what) => (what ? `the ${what} of track ${track}` : []));
  return omitted.length > 0 ? omitted : undefined;
}
