import type { Reading } from "@sdk/base-elements";
import { SECOND } from "@sdk/flow";
import { Id } from "../ids.js";
import { preview } from "./look-ahead.js";
import { findCluster } from "./resync.js";
import type { Segment } from "./segment.js";

/** Other tracks' packets for a key frame's time may be stored this many nanoseconds before it. */
const INTERLEAVE = 500_000_000;
/** Bisection stops when the range is this small. */
const NEAR_BYTES = 32_768;

/** Finds where to resume for a time: by the cues, or without them by bisection. */
export class Seeker {
  readonly #segment: Segment;
  readonly #maxCueBytes: number;
  /** A time, a track and a cluster's offset for each cue. */
  #cues: Float64Array | undefined;

  constructor(segment: Segment, maxCueBytes: number) {
    this.#segment = segment;
    this.#maxCueBytes = maxCueBytes;
  }

  /** The offset of a cluster before the last key frame of `track` at or before `time`, which is in ticks. */
  *find(track: number, time: number): Reading<number> {
    this.#cues ??= yield* this.#readCues();
    const margin = INTERLEAVE / this.#segment.scale;
    const key = this.#lastCue(time, track);
    if (key) {
      const earlier = this.#lastCue(key.time - margin, track);
      if (!earlier) return this.#segment.firstCluster;
      const header = yield* this.#segment.headerAt(earlier.offset);
      if (header?.id === Id.Cluster) return earlier.offset;
    }
    for (let back = (2 * SECOND) / this.#segment.scale; ; back *= 4) {
      const offset = yield* this.#bisect(time - back);
      if (offset === this.#segment.firstCluster || (yield* this.#leadsToKey(offset, track, time, margin)))
        return offset;
    }
  }

  #lastCue(time: number, track: number): { time: number; offset: number } | undefined {
    const cues = this.#cues!;
    let best = -1;
    for (let at = 0; at < cues.length; at += 3) {
      if (cues[at + 1] === track && cues[at]! <= time && (best < 0 || cues[at]! > cues[best]!)) best = at;
    }
    return best < 0 ? undefined : { time: cues[best]!, offset: cues[best + 2]! };
  }

  *#readCues(): Reading<Float64Array> {
    const segment = this.#segment;
    const header = segment.cuesOffset === undefined ? undefined : yield* segment.headerAt(segment.cuesOffset);
    if (header?.id !== Id.Cues || header.size > this.#maxCueBytes) return new Float64Array(0);
    const element = yield* segment.load(header.size);
    // A track and a position take at least 8 bytes with their parent's header.
    const cues = new Float64Array(3 * Math.ceil(header.size / 8));
    let length = 0;
    element.forEach(Id.CuePoint, (point) => {
      const time = point.uint(Id.CueTime) ?? 0;
      point.forEach(Id.CueTrackPositions, (place) => {
        const [track, position] = [place.uint(Id.CueTrack), place.uint(Id.CueClusterPosition)];
        if (track === undefined || position === undefined) return;
        cues.set([time, track, segment.start + position], length);
        length += 3;
      });
    });
    return cues.slice(0, length);
  }

  /** The offset of a cluster whose timestamp is at or before `time`, and near the last such. */
  *#bisect(time: number): Reading<number> {
    const { input, firstCluster, end } = this.#segment;
    let low = firstCluster;
    let high = Math.min(end, input.size ?? low);
    while (time > 0 && high - low > NEAR_BYTES) {
      const middle = Math.floor((low + high) / 2);
      input.position = middle;
      const found = yield* findCluster(input, high);
      if (found !== undefined && found <= time) low = input.position;
      else high = middle;
    }
    return low;
  }

  /** Whether a key frame at or before `time` comes at least `margin` after the cluster at `offset` starts. */
  *#leadsToKey(offset: number, track: number, time: number, margin: number): Reading<boolean> {
    let first: number | undefined;
    let found = false;
    this.#segment.input.position = offset;
    yield* preview(this.#segment, (block, blockTime) => {
      first ??= blockTime;
      const isKey = block.track === track && (block.key || !this.#isVideo(track));
      found = isKey && blockTime <= time && blockTime >= first + margin;
      return found || blockTime > time + margin;
    });
    return found;
  }

  #isVideo(track: number): boolean {
    return this.#segment.tracks.some(({ number, type }) => number === track && type === "video");
  }
}
