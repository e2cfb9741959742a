import { ByteReader } from "@sdk/bytes";
import { addTag, attempt, ratio, type Tags, type VideoInfo, type Warn } from "@sdk/codecs";
import { type AmfObject, type AmfValue, getAmfObject, getAmfValue } from "./amf.js";

/** What onMetaData says. */
export interface Metadata {
  /** In milliseconds. */
  readonly duration?: number | undefined;
  readonly picture: VideoInfo;
  readonly tags: Tags;
  /** The offsets of the tags of key frames, and their times in seconds. Neither has been checked. */
  readonly keyframes?: { readonly positions: readonly AmfValue[]; readonly times: readonly AmfValue[] } | undefined;
}

/** Properties that describe the streams or the file's layout, even where a writer stores them as text. */
const TECHNICAL =
  /^(audio|video|has|canseek|last)|^(duration|width|height|framerate|fps|stereo|(file|data)size|major_brand|minor_version|compatible_brands)$/i;

/** The name of a script tag, or undefined if it has none. The reader is left at its value. */
export function getScriptName(reader: ByteReader): AmfValue {
  const name = attempt(() => getAmfValue(reader, 0));
  // A recording of RTMP may keep the command that set the data.
  return name === "@setDataFrame" ? attempt(() => getAmfValue(reader, 0)) : name;
}

/** Reads a script tag, or gives undefined if it is not onMetaData. Damage costs only what comes after it. */
export function parseMetadata(body: Uint8Array, maxDepth: number, warn: Warn): Metadata | undefined {
  const reader = new ByteReader(body);
  if (getScriptName(reader) !== "onMetaData") return undefined;
  const values: AmfObject = new Map();
  attempt(
    () => getAmfObject(reader, maxDepth, values),
    (message) => warn(`onMetaData is damaged: ${message}`),
  );
  const positive = (name: string, limit: number): number | undefined => {
    const value = values.get(name);
    return typeof value === "number" && value > 0 && value < limit ? value : undefined;
  };
  const tags: Tags = {};
  for (const [name, value] of values) if (typeof value === "string" && !TECHNICAL.test(name)) addTag(tags, name, value);

  const index = values.get("keyframes");
  const [positions, times] = index instanceof Map ? [index.get("filepositions"), index.get("times")] : [];
  const fps = positive("framerate", 1000) ?? positive("videoframerate", 1000) ?? 0;
  const isNtsc = Math.abs(fps * 1.001 - Math.round(fps * 1.001)) < Math.abs(fps - Math.round(fps)) / 8;
  return {
    duration: (positive("duration", 2 ** 32 / 1000) ?? 0) * 1000 || undefined,
    picture: {
      width: Math.round(positive("width", 65_536) ?? 0),
      height: Math.round(positive("height", 65_536) ?? 0),
      frameRate: isNtsc ? ratio(Math.round(fps * 1.001) * 1000, 1001) : ratio(Math.round(fps * 1000), 1000),
    },
    tags,
    keyframes: Array.isArray(positions) && Array.isArray(times) ? { positions, times } : undefined,
  };
}
