import type { DemuxStream } from "@sdk/base-elements";
import { packetSamples } from "@sdk/codecs";
import { SECOND } from "@sdk/flow";
import type { Block } from "./block.js";
import { restoreFrame, storesPlainFrames } from "./frame.js";
import type { TrackEntry } from "./track-entry.js";

/** Turns one track's blocks into packets. */
export class Track {
  readonly entry: TrackEntry;
  readonly stream: DemuxStream;
  /** The latest time at which a block has started, and at which one has ended, in nanoseconds. */
  latest = -Infinity;
  end = -Infinity;
  /** Nanoseconds in one tick of the stream. */
  readonly #tick: number;
  readonly #alwaysKey: boolean;
  readonly #isPlain: boolean;
  #samples: ((packet: Uint8Array) => number | undefined) | undefined;
  /** Where the last packet ended, in the stream's ticks, if that is known. */
  #next: number | undefined;

  constructor(entry: TrackEntry, stream: DemuxStream) {
    this.entry = entry;
    this.stream = stream;
    this.#tick = SECOND / (stream.info.timescale ?? SECOND);
    // Some writers leave the key flag off audio, though only TrueHD and MLP have packets that need earlier ones.
    this.#alwaysKey = entry.type !== "video" && !/^A_(TRUEHD|MLP)/.test(entry.codecId);
    this.#isPlain = storesPlainFrames(entry);
    this.reset();
  }

  /** Forgets the packets so far, after a seek or damage. */
  reset(): void {
    const { type, encodings } = this.entry;
    this.#next = undefined;
    this.latest = this.end = -Infinity;
    this.#samples = type === "audio" && !encodings.encrypted ? packetSamples(this.stream.caps!) : undefined;
    this.stream.markDiscont();
  }

  /** How long a block lasts in nanoseconds, or 0 if that is not known. */
  measure(block: Block, scale: number): number {
    const frames = block.laced ?? [block.frame];
    const ticks = frames.reduce((sum, frame) => sum + (this.#duration(frame, block, frames.length, scale) ?? 0), 0);
    return ticks * this.#tick;
  }

  /** `time` and `scale`, the length of the file's tick, are nanoseconds. It throws a RangeError for a damaged frame. */
  emit(block: Block, time: number, scale: number): void {
    const stamp = (time - this.entry.codecDelay) / this.#tick;
    const next = this.#next;
    // Timestamps are rounded, as a rule to milliseconds. Audio that follows on within that gets its exact time back.
    const followsOn = this.#samples && next !== undefined && Math.abs(stamp - next) <= (1.5 * scale) / this.#tick;
    if (!followsOn) this.#next = this.#samples ? Math.round(stamp) : stamp;
    const { laced } = block;
    if (!laced) this.#emitFrame(block.frame, block, 0, 1, scale);
    else for (let i = 0; i < laced.length; i++) this.#emitFrame(laced[i]!, block, i, laced.length, scale);
    if (time <= this.latest) return;
    this.latest = time;
    this.end = this.#next === undefined ? time + scale : this.#next * this.#tick + this.entry.codecDelay;
  }

  #emitFrame(stored: Uint8Array, block: Block, index: number, count: number, scale: number): void {
    const isPlain = this.#isPlain && block.discardPadding === 0 && block.additions === undefined;
    const restored = isPlain ? undefined : restoreFrame(this.entry, stored, block, index, count);
    const data = restored ? restored.data : stored;
    // An empty subtitle clears the screen. An empty frame only repeats the last, which the times say too.
    if (data.length === 0 && this.entry.type !== "subtitle") return;

    const pts = this.#next;
    const duration = this.#duration(data, block, count, scale);
    this.#next = pts === undefined || duration === undefined ? undefined : pts + duration;
    this.stream.emit({ data, pts, duration, key: this.#alwaysKey || (block.key && index === 0), meta: restored?.meta });
  }

  #duration(frame: Uint8Array, block: Block, count: number, scale: number): number | undefined {
    const samples = this.#samples?.(frame);
    if (samples !== undefined) return samples;
    const time = block.duration === undefined ? this.entry.defaultDuration : (block.duration * scale) / count;
    return time !== undefined && Number.isSafeInteger(Math.round(time)) ? time / this.#tick : undefined;
  }
}
