import type { Reading } from "@sdk/base-elements";
import { MediaError } from "@sdk/flow";
import type { ClusterVisitor } from "./cluster-reader.js";
import { findCluster } from "./resync.js";
import type { Segment } from "./segment.js";
import type { Track } from "./track.js";

/** How far into the clusters a track's first frame is looked for. */
const LOOK_AHEAD_BYTES = 8_388_608;
/** How far from the end the last cluster is looked for, in turn. */
const TAIL_BYTES = [65_536, 1_048_576, 16_777_216];

/** Walks clusters without reporting faults in them, which are met again when the packets are read. */
export function* preview(segment: Segment, block: ClusterVisitor["block"], end?: number): Reading {
  try {
    yield* segment.walk({ block }, end);
  } catch (error) {
    if (!(MediaError.is(error) && (error.code === "truncated" || error.code === "limit"))) throw error;
  }
}

/** What the first blocks tell. */
export interface Opening {
  /** The first key frame, by track number, of each track that is described by one. */
  readonly frames: ReadonlyMap<number, Uint8Array>;
  /** The time of the first block, in ticks. */
  readonly time: number;
}

/** Reads the first blocks, and comes back to the first cluster. */
export function* readOpening(segment: Segment, maxSpoolBytes: number): Reading<Opening> {
  const { input, firstCluster } = segment;
  const wanted = new Map(segment.tracks.filter((track) => track.needsFrame).map(({ number, type }) => [number, type]));
  const frames = new Map<number, Uint8Array>();
  let first: number | undefined;
  input.keepFrom = firstCluster;
  const visit: ClusterVisitor["block"] = (block, time) => {
    first ??= time;
    const type = wanted.get(block.track);
    if (type && (block.key || type === "audio")) {
      frames.set(block.track, block.laced?.[0] ?? block.frame);
      wanted.delete(block.track);
    }
    return wanted.size === 0;
  };
  yield* preview(segment, visit, firstCluster + Math.min(LOOK_AHEAD_BYTES, maxSpoolBytes / 2));
  input.position = firstCluster;
  input.keepFrom = undefined;
  return { frames, time: first ?? 0 };
}

/** Where the last block ends, in nanoseconds, for a recording that states no duration. The input must be seekable. */
export function* findEnd(segment: Segment, tracks: ReadonlyMap<number, Track>): Reading<number | undefined> {
  const { input, firstCluster, scale } = segment;
  let end: number | undefined;
  for (const bytes of TAIL_BYTES) {
    input.position = Math.max(firstCluster, (input.size ?? 0) - bytes);
    if (input.size === undefined || (yield* findCluster(input)) === undefined) continue;
    yield* preview(segment, (block, time) => {
      const track = tracks.get(block.track);
      if (track) end = Math.max(end ?? 0, time * scale - track.entry.codecDelay + track.measure(block, scale));
      return false;
    });
    if (end !== undefined) break;
  }
  input.position = firstCluster;
  return end && end < Number.MAX_SAFE_INTEGER ? Math.round(end) : undefined;
}
