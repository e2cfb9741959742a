import type { Caps } from "@sdk/caps";
import { MediaError, rescale, SECOND } from "@sdk/flow";

/** Raw audio as caps describe it. */
export interface AudioFormat {
  readonly kind: "S" | "U" | "F";
  readonly bits: number;
  readonly littleEndian: boolean;
  readonly rate: number;
  readonly channels: number;
  /** The bytes of one sample of every channel. */
  readonly frameSize: number;
}

/** Caps text for interleaved audio in the given sample formats. */
export const rawAudio = (formats: string): string =>
  `audio/x-raw, format={ ${formats} }, layout=interleaved, rate=[ 1, 768000 ], channels=[ 1, 64 ]`;

export const COMMON_FORMATS = "S16LE, S32LE, F32LE, F64LE";
export const ALL_FORMATS = `${COMMON_FORMATS}, S24LE, S16BE, S24BE, S32BE, F32BE, F64BE, S8, U8, U16LE, U16BE`;

export function audioFormat(caps: Caps): AudioFormat {
  const [, kind, bits, order] = /^([SUF])(\d+)(LE|BE)?$/.exec(caps.getString("format") ?? "") ?? [];
  const rate = caps.getNumber("rate");
  const channels = caps.getNumber("channels");
  if (!kind || !rate || !channels)
    throw new MediaError("not-negotiated", `${caps.toString()} is not complete raw audio`);
  const frameSize = (Number(bits) / 8) * channels;
  return {
    kind: kind as AudioFormat["kind"],
    bits: Number(bits),
    littleEndian: order !== "BE",
    rate,
    channels,
    frameSize,
  };
}

/** The time and length of `count` frames from the frame `first`, with no drift from rounding. */
export function frameTimes(
  { rate }: AudioFormat,
  first: number,
  count: number,
): { pts: number; duration: number; offset: number } {
  const pts = rescale(first, SECOND, rate);
  return { pts, duration: rescale(first + count, SECOND, rate) - pts, offset: first };
}
