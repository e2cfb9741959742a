import type { ByteInput, Reading } from "@sdk/base-elements";
import { type Limits, rescale, SECOND } from "@sdk/flow";
import { children, entryCount, findAll, fourcc, readBoxHeader, u16, u32, u64, versioned } from "./box.js";
import { RunCursor, readFragment, type TrackFragment } from "./fragment.js";
import { readPayload } from "./movie.js";
import type { Track } from "./track.js";

/** A place to start reading fragments from, and each track's decoding time there. */
export interface Place {
  readonly offset: number;
  readonly times: readonly number[];
}

/** A fragment that an index names, with its time in seconds on the file's own clock. */
type Point = readonly [offset: number, time: number];

/** The fragments that are read ahead to meet every track. */
const LOOK_AHEAD = 8;
/** How much of the end of a file with no index is searched first for the last fragments. */
const TAIL = 1_048_576;

const toTime = (track: Track, ticks: number): number => rescale(ticks + track.edit.shift, SECOND, track.timescale);

/** Moves to the next thing that looks like a `moof`, or to the end. */
export function* findFragment(input: ByteInput): Reading {
  for (let data = yield* input.window(16); data.length >= 16; data = yield* input.window(16)) {
    for (let at = data.indexOf(0x6d, 4); at >= 0 && at + 12 <= data.length; at = data.indexOf(0x6d, at + 1)) {
      if (data[at + 3] === 0x66 && fourcc(data, at) === "moof" && fourcc(data, at + 8) === "mfhd")
        return input.skip(at - 4);
    }
    input.skip(data.length - 15);
  }
  input.skip(16);
}

/** Finds times and places among movie fragments, through `sidx` and `mfra` where there are any. */
export class FragmentIndex {
  readonly start: Place;
  readonly #input: ByteInput;
  readonly #tracks: readonly Track[];
  readonly #limits: Limits;
  #points: Point[] = [];
  /** Whether fragments carry their own times, so that reading can start at any of them. */
  #isTimed = false;
  #origin = 0;

  constructor(input: ByteInput, tracks: readonly Track[], limits: Limits) {
    this.#input = input;
    this.#tracks = tracks;
    this.#limits = limits;
    this.start = this.#here(input.position);
  }

  /** Goes to a place. */
  enter({ offset, times }: Place): void {
    this.#input.position = offset;
    this.#tracks.forEach((track, index) => void (track.nextDts = times[index]!));
  }

  /** Reads ahead to each track's first fragment. */
  *firstFragments(): Reading<Map<Track, TrackFragment>> {
    const firsts = new Map<Track, TrackFragment>();
    const played = this.#tracks.filter(({ info }) => info.type === "video" || info.type === "audio");
    let count = 0;
    yield* this.#walk(this.start, (parts) => {
      for (const [track, part] of parts) if (!firsts.has(track)) firsts.set(track, part);
      return ++count < LOOK_AHEAD && !(firsts.size > 0 && played.every((track) => firsts.has(track)));
    });
    this.#isTimed = firsts.size > 0 && [...firsts.values()].every(({ decodeTime }) => decodeTime !== undefined);
    return firsts;
  }

  /** Takes `origin` nanoseconds off the clock of every track. */
  rebase(origin: bigint): void {
    this.#origin = Number(origin) / SECOND;
    for (const track of this.#tracks) {
      track.origin = (origin * BigInt(track.timescale) + 500_000_000n) / 1_000_000_000n;
      track.lastEnd = 0;
    }
  }

  /** The time at which the last fragment of a seekable input ends. */
  *duration(): Reading<number> {
    const input = this.#input;
    let offset = (yield* this.#indexed()).at(-2)?.[0] ?? this.start.offset;
    const size = input.size ?? 0;
    for (
      let tail = TAIL;
      this.#isTimed && this.#points.length < 2 && size - tail > offset && tail <= 64 * TAIL;
      tail *= 4
    ) {
      input.position = size - tail;
      yield* findFragment(input);
      if (!(yield* input.atEnd())) offset = input.position;
    }
    yield* this.#walk({ ...this.start, offset }, () => true);
    return Math.max(0, ...this.#tracks.map((track) => toTime(track, Math.max(track.lastEnd, track.nextDts))));
  }

  /** The latest place that has a key frame of each of `tracks` at or before `time`, and the earliest of those times. */
  *locate(time: number, tracks: readonly Track[]): Reading<[Place, number] | undefined> {
    const points = (yield* this.#indexed()).filter(([, seconds]) => (seconds - this.#origin) * SECOND <= time);
    for (let back = 1; ; back *= 4) {
      const offset = points.at(-back)?.[0];
      const found = new Map<Track, [Place, number]>();
      const waiting = new Set(tracks);
      yield* this.#walk(offset === undefined ? this.start : { ...this.start, offset }, (parts, place) => {
        for (const [track, { runs }] of parts) {
          const start = toTime(track, runs[0]!.dts + track.leastOffset);
          if (start > time) waiting.delete(track);
          if (start > time + 10 * SECOND) waiting.clear();
          if (!waiting.has(track)) continue;
          // A run's samples are all counted in its box, unless they are alike, when its first stands for the rest.
          for (const run of runs) {
            for (const cursor = new RunCursor([run], track); cursor.next(); ) {
              const pts = toTime(track, cursor.dts + cursor.compositionOffset);
              if (cursor.key && pts <= time) found.set(track, [place, pts]);
              if (!(run.trun[2]! & 15)) break;
            }
          }
        }
        return waiting.size > 0;
      });
      const hits = [...found.values()].sort(([a], [b]) => a.offset - b.offset);
      if (hits[0] && hits.length === tracks.length) return [hits[0][0], Math.min(...hits.map(([, pts]) => pts))];
      if (offset === undefined) return undefined;
    }
  }

  #here(offset: number): Place {
    return { offset, times: this.#tracks.map(({ nextDts }) => nextDts) };
  }

  /** Visits each fragment from a place on, for as long as `visit` returns true. */
  *#walk(from: Place, visit: (parts: Map<Track, TrackFragment>, place: Place) => boolean): Reading {
    const input = this.#input;
    const reach = input.seekable ? Infinity : from.offset + this.#limits.maxSpoolBytes / 4;
    this.enter(from);
    for (let box = yield* readBoxHeader(input); box?.type && box.end < reach; box = yield* readBoxHeader(input)) {
      if (box.type === "sidx" && this.#points.length < 2 && from === this.start) {
        this.#readSidx(yield* readPayload(input, box.end, this.#limits), box.end);
      } else if (box.type === "moof") {
        const place = this.#here(box.start);
        const moof = yield* readPayload(input, box.end, this.#limits);
        if (input.position < box.end || !visit(readFragment(moof, box.start, this.#tracks), place)) return;
      }
      input.position = box.end;
    }
  }

  /** ISO/IEC 14496-12, 8.16.3. */
  #readSidx(sidx: Uint8Array, end: number): void {
    const timescale = u32(sidx, 8);
    let time = versioned(sidx, 12, 12);
    let offset = end + versioned(sidx, 16, 20);
    const points: Point[] = [];
    for (
      let at = sidx[0] ? 32 : 24, count = u16(sidx, at - 2);
      count > 0 && at + 12 <= sidx.length;
      count--, at += 12
    ) {
      points.push([offset, time / timescale]);
      offset += u32(sidx, at) & 0x7fffffff;
      time += u32(sidx, at + 4);
    }
    if (points.length > 1) this.#points = points;
  }

  /** The indexed fragments that lie in the file, from its `mfra` (8.8.9) if it has no `sidx`. */
  *#indexed(): Reading<Point[]> {
    const input = this.#input;
    const size = input.size ?? 0;
    if (!this.#isTimed) return [];
    if (this.#points.length === 0 && size >= 16) {
      input.position = size - 16;
      const mfro = yield* input.peek(16);
      input.position = fourcc(mfro, 4) === "mfro" ? Math.max(0, size - u32(mfro, 12)) : size;
      const box = yield* readBoxHeader(input);
      const [tfra] =
        box?.type === "mfra" ? findAll(children(yield* readPayload(input, box.end, this.#limits)), "tfra") : [];
      const track = tfra && this.#tracks.find(({ info }) => info.id === u32(tfra, 4));
      if (track) {
        const [field, width] = tfra[0] ? [u64, 8] : [u32, 4];
        const step = 2 * width + 3 + (tfra[11]! & 3) + ((tfra[11]! >> 2) & 3) + ((tfra[11]! >> 4) & 3);
        for (let at = 16, count = entryCount(tfra, step, 12); count > 0; count--, at += step) {
          this.#points.push([field(tfra, at + width), field(tfra, at) / track.timescale]);
        }
      }
    }
    return this.#points.filter(([offset]) => offset >= this.start.offset && offset < size);
  }
}
