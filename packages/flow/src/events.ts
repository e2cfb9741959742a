import type { Caps } from "@sdk/caps";
import type { Format, Segment } from "./segment.js";
import type { StreamInfo, Tags } from "./stream-info.js";

/** An event of a plugin's own. Going downstream it is replayed to later peers if `sticky` is set. */
export interface CustomPadEvent {
  readonly type: "custom";
  readonly name: string;
  readonly data?: unknown;
  readonly sticky?: boolean;
}

/** Asks the sink to change bytes that it has been given: to replace them, or with `insert` to move them along. */
export interface RewriteEvent {
  readonly type: "rewrite";
  readonly offset: number;
  readonly data: Uint8Array;
  readonly insert?: boolean;
}

/**
 * An event that travels with the data, in order. Stream-start, caps, segment and tag events are sticky: the pad keeps
 * the latest of each, and a peer that links later is given them first. A tag event holds all of the file's tags so far.
 * More types may be added, so pass on those that you do not know.
 */
export type DownstreamEvent =
  | { readonly type: "stream-start"; readonly stream: StreamInfo }
  | { readonly type: "caps"; readonly caps: Caps }
  | { readonly type: "segment"; readonly segment: Segment }
  | { readonly type: "tag"; readonly tags: Tags }
  | { readonly type: "gap"; readonly pts: number; readonly duration?: number | undefined }
  | { readonly type: "eos" }
  | RewriteEvent
  | CustomPadEvent;

/** Where to go in a stream. */
export interface SeekOptions {
  readonly start: number;
  readonly stop?: number | undefined;
  /** The unit of `start` and `stop`. The default is time. */
  readonly format?: Format | undefined;
  /** The speed of playback from there. The default is 1. */
  readonly rate?: number | undefined;
  /** Widens the range to key frames. Otherwise data starts at a key frame, and sinks clip it to the range. */
  readonly keyUnit?: boolean | undefined;
}

/** A flushing seek. Every sink sends the same object, so an element that meets it twice acts once. */
export interface SeekEvent extends SeekOptions {
  readonly type: "seek";
}

/** A sink's report on how well data keeps up with the clock. */
export interface QosEvent {
  readonly type: "qos";
  /** The time that processing takes over the time that it has. Above 1, upstream is too slow. */
  readonly proportion: number;
  /** How late the buffer was. Negative if it was early. */
  readonly diff: number;
  /** The buffer's running time. */
  readonly timestamp: number;
}

/** An event that travels against the data, at once. */
export type UpstreamEvent = SeekEvent | QosEvent | { readonly type: "reconfigure" } | CustomPadEvent;

/** A flush starts out of order, to release whatever waits, and stops in order, before new data. */
export type FlushPhase = "start" | "stop";
