/** What a stream carries. */
export type StreamType = "video" | "audio" | "subtitle" | "data";

/** What a container says of a stream, beside its caps. */
export interface StreamInfo {
  readonly type: StreamType;
  /** The stream's number in its container, such as a track ID or a PID. */
  readonly id?: number | undefined;
  /** FFmpeg's name for the codec, where it cannot be told from the caps. */
  readonly codec?: string | undefined;
  /** Ticks per second of the container's own timestamps, so that a muxer can restore them exactly. */
  readonly timescale?: number | undefined;
  /** In nanoseconds. */
  readonly duration?: number | undefined;
  /** An ISO 639-2 code. */
  readonly language?: string | undefined;
  readonly title?: string | undefined;
  /** Degrees to turn the picture clockwise for display. */
  readonly rotation?: number | undefined;
  /** Whether the picture is mirrored left to right before it is turned. */
  readonly flipped?: boolean | undefined;
  /** Whether a player should choose this stream unasked. */
  readonly default?: boolean | undefined;
  /** Whether subtitles show even when subtitles are off. */
  readonly forced?: boolean | undefined;
  /** The protection scheme, such as "cenc", when the packets are encrypted. */
  readonly encryption?: string | undefined;
  /** Set when buffers are not yet whole packets with complete caps, so that a parser must follow. */
  readonly needsParser?: boolean | undefined;
  /** What the input holds that its demuxer does not pass on, such as "the chapters". A muxer warns of each. */
  readonly omitted?: readonly string[] | undefined;
}

/** A picture in a file's tags. */
export interface TagImage {
  mime: string;
  data: Uint8Array;
  /** What it shows, such as "front-cover". */
  kind?: string;
  description?: string;
}

/** Metadata under common names: `title`, `artist`, `album`, `date`, `trackNumber`, `images` and so on. */
export interface Tags {
  [name: string]: string | number | readonly TagImage[] | undefined;
}
