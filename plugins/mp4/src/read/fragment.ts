import { children, EMPTY, find, findAll, i32, u32, u64 } from "./box.js";
import { PACKED_SAMPLES, SampleCursor, toDuration } from "./sample-table.js";
import type { Track } from "./track.js";

/** A `trun` box, with the defaults that apply to it and where it starts. */
interface Run {
  readonly trun: Uint8Array;
  readonly offset: number;
  readonly dts: number;
  readonly description: number;
  readonly duration: number;
  readonly size: number;
  readonly flags: number;
}

/** Reads a track's runs in one fragment, in place (ISO/IEC 14496-12, 8.8.8). */
export class RunCursor extends SampleCursor {
  readonly runs: readonly Run[];
  readonly #frameBytes: number | undefined;
  readonly #isAllKey: boolean;
  #next = 0;
  #at = 0;

  constructor(runs: readonly Run[], { packing, isAllKey }: Track) {
    super();
    this.#isAllKey = isAllKey;
    this.runs = runs;
    this.#frameBytes = packing?.samples === 1 ? packing.bytes : undefined;
  }

  next(): boolean {
    this.offset += this.size;
    this.dts += this.duration;
    let isFirst = false;
    while (this.remaining <= 0) {
      const run = this.runs[this.#next];
      if (!run) return false;
      this.#next++;
      this.offset = run.offset;
      this.dts = run.dts;
      this.description = run.description;
      this.remaining = u32(run.trun, 4);
      this.#at = run.trun[3]! & 1 ? 12 : 8;
      isFirst = true;
    }
    const run = this.runs[this.#next - 1]!;
    const { trun } = run;
    const fields = trun[2]!;
    let flags = isFirst && trun[3]! & 4 ? this.#field(trun) : run.flags;
    const count = fields === 0 && run.size === this.#frameBytes ? Math.min(this.remaining, PACKED_SAMPLES) : 1;
    this.duration = fields & 1 ? toDuration(this.#field(trun)) : run.duration * count;
    this.size = fields & 2 ? this.#field(trun) >>> 0 : run.size * count;
    if (fields & 4) flags = this.#field(trun);
    this.compositionOffset = fields & 8 ? this.#field(trun) : 0;
    // Neither sample_is_non_sync_sample, nor sample_depends_on others.
    this.key = this.#isAllKey || !(flags & 0x1010000);
    this.remaining -= count;
    return this.#at <= trun.length;
  }

  #field(trun: Uint8Array): number {
    return i32(trun, (this.#at += 4) - 4);
  }
}

/** One track's part of a movie fragment. */
export interface TrackFragment {
  readonly runs: Run[];
  /** The first `tfdt`, as the file has it. */
  readonly decodeTime: bigint | undefined;
}

/** Reads a `moof` whose header is at `start`, and moves each track's `nextDts` past it. */
export function readFragment(moof: Uint8Array, start: number, tracks: readonly Track[]): Map<Track, TrackFragment> {
  const parts = new Map<Track, TrackFragment>();
  let offset = start;
  for (const traf of findAll(children(moof), "traf")) {
    const boxes = children(traf);
    const tfhd = find(boxes, "tfhd") ?? EMPTY;
    const track = tracks.find(({ info }) => info.id === u32(tfhd, 4));
    if (!track) continue;
    const present = u32(tfhd, 0);
    const base = present & 1 ? u64(tfhd, 8) : present & 0x20000 ? start : offset;
    let at = present & 1 ? 12 : 4;
    const field = (flag: number, inTrex: number): number =>
      present & flag ? u32(tfhd, (at += 4)) : u32(track.trex, inTrex);
    const defaults = { description: field(2, 8), duration: field(8, 12), size: field(16, 16), flags: field(32, 20) };

    const tfdt = find(boxes, "tfdt");
    // A clock that counts from the epoch can pass 2^53.
    const decodeTime =
      tfdt && (tfdt[0] ? BigInt(i32(tfdt, 4)) * 2n ** 32n + BigInt(u32(tfdt, 8)) : BigInt(u32(tfdt, 4)));
    if (decodeTime !== undefined) track.nextDts = Number(decodeTime - track.origin);
    const part = parts.get(track) ?? { runs: [], decodeTime };
    if (present & 0x10000) track.nextDts += defaults.duration;
    offset = base;
    for (const trun of findAll(boxes, "trun")) {
      const count = u32(trun, 4);
      if (count === 0) continue;
      if (trun[3]! & 1) offset = base + i32(trun, 8);
      const run = { trun, offset, dts: track.nextDts, ...defaults };
      part.runs.push(run);
      parts.set(track, part);
      if (trun[2]! & 15) {
        for (const cursor = new RunCursor([run], track); cursor.next(); offset += cursor.size) {
          track.nextDts += cursor.duration;
          track.leastOffset = Math.min(track.leastOffset, cursor.compositionOffset);
          track.lastEnd = Math.max(track.lastEnd, track.nextDts + cursor.compositionOffset);
        }
      } else {
        offset += count * run.size;
        track.lastEnd = track.nextDts += count * run.duration;
      }
    }
  }
  return parts;
}
