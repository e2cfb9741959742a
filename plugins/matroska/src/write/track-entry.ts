import type { MuxStream } from "@sdk/base-elements";
import { normalizeLanguage, ratio, type VideoInfo, videoInfo } from "@sdk/codecs";
import { SECOND, type StreamInfo } from "@sdk/flow";
import type { MatroskaMeta } from "../additions.js";
import { DolbyVisionType, Id, TrackType } from "../ids.js";
import type { CodecMapping } from "./codec-mapping.js";
import { type Child, element, float, optional, text, uint } from "./ebml.js";

const UNSPECIFIED = 2;

function colour({ color, contentLightLevel: light, masteringDisplay: display }: VideoInfo): Child {
  const code = (id: number, value: number | undefined): Child => (value === UNSPECIFIED ? undefined : uint(id, value));
  const chromaticities = display ? [...display.red, ...display.green, ...display.blue, ...display.white] : [];
  return optional(
    Id.Colour,
    code(Id.MatrixCoefficients, color?.matrix),
    color?.fullRange === undefined ? undefined : uint(Id.Range, color.fullRange ? 2 : 1),
    code(Id.TransferCharacteristics, color?.transfer),
    code(Id.Primaries, color?.primaries),
    uint(Id.MaxCLL, light?.maxCll),
    uint(Id.MaxFALL, light?.maxFall),
    display &&
      element(
        Id.MasteringMetadata,
        ...chromaticities.map((value, index) => float(Id.PrimaryRChromaticityX + index, value / 50_000)),
        float(Id.LuminanceMax, display.maxLuminance / 10_000),
        float(Id.LuminanceMin, display.minLuminance / 10_000),
      ),
  );
}

/** The roll is anticlockwise, from -180 to 180 degrees. A yaw of 180 mirrors the picture first. */
function projection({ rotation = 0, flipped }: StreamInfo): Child {
  const roll = 180 - ((((rotation + 180) % 360) + 360) % 360);
  if (!roll && !flipped) return undefined;
  const yaw = flipped ? float(Id.ProjectionPoseYaw, 180) : undefined;
  return element(Id.Projection, uint(Id.ProjectionType, 0), yaw, float(Id.ProjectionPoseRoll, roll));
}

/** Both sides are scaled where rounding one of them would change the shape. */
function displaySize({ width = 0, height = 0, pixelAspectRatio: aspect }: VideoInfo): Child[] {
  if (!aspect?.numerator || aspect.numerator === aspect.denominator || !width || !height) return [];
  const stretched = (width * aspect.numerator) / aspect.denominator;
  if (Number.isInteger(stretched)) return [uint(Id.DisplayWidth, stretched), uint(Id.DisplayHeight, height)];
  const shape = ratio(width * aspect.numerator, height * aspect.denominator);
  if (!shape) return [];
  return [uint(Id.DisplayWidth, shape.numerator), uint(Id.DisplayHeight, shape.denominator), uint(Id.DisplayUnit, 3)];
}

/** Profiles above 7 have a type of their own. */
function dolbyVision(record: Uint8Array | undefined): Child {
  if (!record) return undefined;
  const type = (record[2] ?? 0) >> 1 > 7 ? DolbyVisionType.dvvC : DolbyVisionType.dvcC;
  return element(Id.BlockAdditionMapping, uint(Id.BlockAddIDType, type), element(Id.BlockAddIDExtraData, record));
}

function video({ caps, info }: MuxStream): Child[] {
  const picture = videoInfo(caps);
  const { frameRate } = picture;
  return [
    uint(Id.DefaultDuration, (frameRate && Math.round(SECOND / Number(frameRate))) || undefined),
    element(
      Id.Video,
      uint(Id.PixelWidth, picture.width),
      uint(Id.PixelHeight, picture.height),
      ...displaySize(picture),
      caps.getBoolean("codec-alpha") ? uint(Id.AlphaMode, 1) : undefined,
      colour(picture),
      projection(info),
    ),
    dolbyVision(caps.getBuffer("dolby-vision-config")),
  ];
}

function audio({ caps }: MuxStream, { bitDepth }: CodecMapping): Child {
  const rate = float(Id.SamplingFrequency, caps.getNumber("rate"));
  return element(Id.Audio, rate, uint(Id.Channels, caps.getNumber("channels")), uint(Id.BitDepth, bitDepth));
}

/** The TrackEntry of a stream. Its UID is its number, so that the same input always gives the same bytes. */
export function trackEntry(stream: MuxStream, codec: CodecMapping, codecDelay: number): Uint8Array {
  const { info, index, first } = stream;
  const additions = (first?.meta as MatroskaMeta | undefined)?.matroskaAdditions;
  return element(
    Id.TrackEntry,
    uint(Id.TrackNumber, index + 1),
    uint(Id.TrackUID, index + 1),
    uint(Id.TrackType, TrackType[info.type]),
    uint(Id.FlagLacing, 0),
    (info.default ?? info.type !== "subtitle") ? undefined : uint(Id.FlagDefault, 0),
    info.forced ? uint(Id.FlagForced, 1) : undefined,
    text(Id.Name, info.title),
    text(Id.Language, normalizeLanguage(info.language, "bibliographic") ?? "und"),
    text(Id.CodecID, codec.id),
    optional(Id.CodecPrivate, codec.codecPrivate),
    uint(Id.CodecDelay, codecDelay || undefined),
    uint(Id.SeekPreRoll, codec.seekPreRoll),
    uint(
      Id.MaxBlockAdditionID,
      additions?.reduce((most, { id }) => Math.max(most, id), 0),
    ),
    ...(info.type === "video" ? video(stream) : []),
    info.type === "audio" ? audio(stream, codec) : undefined,
  );
}
