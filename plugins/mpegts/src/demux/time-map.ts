import type { Reading } from "@sdk/base-elements";
import { CLOCK_PERIOD, TICKS_PER_SECOND } from "../transport.js";
import { MAX_STEP, MAX_STEP_BACK, unwrap } from "./program-clock.js";
import { LOOK_AHEAD_BYTES, type Survey } from "./survey.js";
import type { Track } from "./track.js";

const TAIL_BYTES = 262_144;
/** Bisection stops at a stretch this short. */
const NEAR_BYTES = 65_536;
/** Parts of the file whose times are compared, to tell whether its clock jumps: when it is opened, and for a seek. */
const OPENING_PARTS = 4;
const SEEKING_PARTS = 16;
/** A part that lasts this many times as long as the usual one holds a jump. */
const MAX_RATE_RATIO = 20;
/** The packets of two streams for one time are at most a second apart (ISO/IEC 13818-1, 2.4.2.6). */
const INTERLEAVE = TICKS_PER_SECOND;

/** A PES packet's presentation time and size. */
interface Span {
  readonly time: number;
  readonly size: number;
}

/** Relates times to places in a file that can seek, by reading timestamps here and there. Times are ticks from zero. */
export class TimeMap {
  readonly #survey: Survey;
  readonly #start: number;
  readonly #size: number;
  #duration: number | undefined;
  #isSeekable: boolean | undefined;

  constructor(survey: Survey, start: number, size: number) {
    this.#survey = survey;
    this.#start = start;
    this.#size = size;
  }

  /** Reads where each track ends. It gives nothing if the clock jumps on the way there. */
  *ends(tracks: readonly Track[], lead: Track): Reading<Map<Track, number>> {
    const found = new Map<Track, Span[]>();
    for (let length = TAIL_BYTES; ; length *= 4) {
      const from = Math.max(this.#start, this.#size - length);
      found.clear();
      this.#survey.input.position = from;
      yield* this.#survey.scan(tracks, this.#size, (track, pes) => {
        if (pes?.pts === undefined) return false;
        if (!found.has(track)) found.set(track, []);
        found.get(track)!.push({ time: timeOf(track, pes.pts), size: pes.data.length });
        return false;
      });
      if ((found.get(lead)?.length ?? 0) > 1 || from === this.#start || length >= LOOK_AHEAD_BYTES) break;
    }
    const ends = new Map([...found].map(([track, spans]) => [track, endOf(track, spans)]));
    this.#duration = ends.get(lead);
    return (yield* this.#runsEvenly(lead, OPENING_PARTS)) ? ends : new Map();
  }

  /** A place before the lead's last key frame at or before `time`, or undefined if only the start is known to be one. */
  *find(lead: Track, time: number): Reading<{ offset: number; time: number } | undefined> {
    this.#isSeekable ??= yield* this.#runsEvenly(lead, SEEKING_PARTS);
    if (!this.#isSeekable) return undefined;
    const target = Math.min(time, this.#duration!);
    for (let back = 2 * INTERLEAVE; back < target; back *= 3) {
      const offset = yield* this.#bisect(lead, target - back);
      let found = false;
      this.#survey.input.position = offset;
      yield* this.#survey.scan(
        [lead],
        this.#size,
        (_, pes) => {
          if (pes?.pts === undefined) return false;
          const pts = timeOf(lead, pes.pts);
          found = pts >= target - back + INTERLEAVE && pts <= target && lead.isKey(pes);
          return found || timeOf(lead, pes.dts!) > target;
        },
        true,
      );
      if (found) return { offset, time: target - back };
    }
    return undefined;
  }

  *#runsEvenly(lead: Track, parts: number): Reading<boolean> {
    if (this.#duration === undefined) return false;
    const lengths: number[] = [];
    for (let part = 1, before = 0; part <= parts; part++) {
      const offset = this.#start + Math.floor(((this.#size - this.#start) * part) / parts);
      const time = (part < parts ? yield* this.#timeAt(lead, offset) : undefined) ?? this.#duration;
      lengths.push(time - before);
      before = time;
    }
    lengths.sort((a, b) => a - b);
    const usual = Math.max(0, lengths[(parts >> 1) - 1]!);
    return lengths[0]! >= -MAX_STEP_BACK && lengths.at(-1)! <= MAX_STEP + MAX_RATE_RATIO * usual;
  }

  *#bisect(lead: Track, time: number): Reading<number> {
    let low = this.#start;
    for (let high = this.#size; high - low > NEAR_BYTES; ) {
      const middle = Math.floor((low + high) / 2);
      if (((yield* this.#timeAt(lead, middle)) ?? Infinity) <= time) low = middle;
      else high = middle;
    }
    return low;
  }

  /** The first decoding time after a place. */
  *#timeAt(lead: Track, offset: number): Reading<number | undefined> {
    let time: number | undefined;
    this.#survey.input.position = offset;
    yield* this.#survey.scan([lead], offset + LOOK_AHEAD_BYTES, (_, pes) => {
      if (pes?.dts !== undefined) time = timeOf(lead, pes.dts);
      return time !== undefined;
    });
    return time;
  }
}

/** Out of context, a timestamp is taken to lie in the 26.5 hours that begin just before the file does. */
function timeOf({ clock }: Track, ticks: number): number {
  return unwrap(ticks - (clock.origin ?? ticks), CLOCK_PERIOD / 2 - MAX_STEP);
}

/** The last packet is taken to last as long as the one before it, or for audio as long for its size. */
function endOf({ declaration }: Track, spans: readonly Span[]): number {
  const [last, before = last!] = spans.slice(-64).sort((a, b) => b.time - a.time);
  const share = declaration.type === "audio" ? last!.size / before.size : 1;
  return last!.time + Math.min(Math.round((last!.time - before.time) * share), MAX_STEP);
}
