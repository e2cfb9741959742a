import type { Caps } from "@sdk/caps";
import { attempt, codecName, codecString } from "@sdk/codecs";
import { MediaError, type Pad, type StreamType } from "@sdk/flow";

/** One stream of a file. A field that is not known, or does not apply, is absent. */
export interface Stream {
  /** Its place in the file, from 0. */
  readonly index: number;
  readonly type: StreamType;
  /** FFmpeg's name, or "unknown". */
  readonly codec: string;
  readonly caps: Caps;
  /** The codec as RFC 6381 writes it. */
  readonly codecString?: string;
  readonly width?: number;
  readonly height?: number;
  /** Frames per second. */
  readonly frameRate?: number;
  readonly sampleRate?: number;
  readonly channels?: number;
  /** An ISO 639-2 code. */
  readonly language?: string;
  readonly title?: string;
  /** Degrees to turn the picture clockwise for display. */
  readonly rotation?: number;
  /** In nanoseconds. */
  readonly duration?: number;
  /** The protection scheme of an encrypted stream. */
  readonly encryption?: string;
}

/** Streams by index or by type. */
export type StreamSelector = readonly (number | StreamType)[];

/** Which streams to use. */
export interface StreamSelection {
  /** Only these. The default is all. */
  readonly streams?: StreamSelector | undefined;
  /** Not these. */
  readonly exclude?: StreamSelector | undefined;
}

export function describeStream(pad: Pad, index: number): Stream {
  const caps = pad.caps!;
  const { type = "data", codec, language, title, rotation, duration, encryption } = pad.stream ?? {};
  const rate = caps.getFraction("framerate");
  const fields = {
    index,
    type,
    codec: codec ?? attempt(() => codecName(caps)) ?? "unknown",
    caps,
    codecString: attempt(() => codecString(caps)),
    width: caps.getNumber("width"),
    height: caps.getNumber("height"),
    frameRate: rate?.numerator ? rate.numerator / rate.denominator : undefined,
    sampleRate: caps.getNumber("rate"),
    channels: caps.getNumber("channels"),
    language: language === "und" ? undefined : language,
    title,
    rotation: rotation || undefined,
    duration,
    encryption,
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as unknown as Stream;
}

export const label = ({ index, type, codec }: Stream): string => `stream ${index} (${type}, ${codec})`;

export const isNamed = (selector: StreamSelector | undefined, { index, type }: Stream): boolean =>
  selector?.some((wanted) => wanted === index || wanted === type) ?? false;

export const isSelected = (stream: Stream, { streams, exclude }: StreamSelection): boolean =>
  (!streams || isNamed(streams, stream)) && !isNamed(exclude, stream);

/** Fails if a selection asks for a stream that is not there, or leaves none. */
export function checkSelection(all: readonly Stream[], selection: StreamSelection): void {
  const absent = selection.streams?.find((wanted) => typeof wanted === "number" && !all[wanted]);
  if (absent === undefined && all.some((stream) => isSelected(stream, selection))) return;
  const fault = absent === undefined ? "no stream is selected" : `there is no stream ${absent}`;
  throw new MediaError("usage", `${fault}; the input has ${all.map(label).join(", ")}`);
}
