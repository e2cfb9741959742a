import type { Caps } from "@sdk/caps";
import type { MediaBuffer, SinkPad, StreamInfo, StreamType } from "@sdk/flow";

/** One input of a muxer. */
export interface MuxStream {
  /** Its place among the streams that are written, from 0. */
  readonly index: number;
  readonly pad: SinkPad;
  readonly caps: Caps;
  readonly info: StreamInfo;
  /** Its first packet, if that had arrived when the header was written. A negative `pts` is priming. */
  readonly first: MediaBuffer | undefined;
}

/** A stream as its muxer's base class keeps it. */
export type MuxStreamState = { -readonly [K in keyof MuxStream]: MuxStream[K] } & {
  /** Where the last packet ended, for one that comes with no time. */
  nextTime: number;
};

/** The kind of stream that caps describe, for one whose source has not said. */
export function typeOfCaps({ name }: Caps): StreamType {
  if (name.startsWith("audio/")) return "audio";
  if (/^(video|image)\//.test(name)) return "video";
  return /^(text|subpicture)\//.test(name) ? "subtitle" : "data";
}
