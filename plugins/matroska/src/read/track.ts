import type { DemuxStream } from "@sdk/base-elements";
import { concatBytes } from "@sdk/bytes";
import { packetSamples } from "@sdk/codecs";
import { SECOND } from "@sdk/flow";
import { decodeUtf8 } from "@sdk/strings";
import type { MatroskaMeta } from "../additions.js";
import type { Block } from "./block.js";
import type { TrackEntry } from "./track-entry.js";

/** Matroska leaves out a ProRes frame's size and its "icpf". */
function restoreProRes(frame: Uint8Array): Uint8Array {
  const head = Uint8Array.of(0, 0, 0, 0, 0x69, 0x63, 0x70, 0x66);
  if (head.subarray(4).every((byte, index) => frame[4 + index] === byte)) return frame;
  new DataView(head.buffer).setUint32(0, frame.length + 8);
  return concatBytes([head, frame]);
}

/** Splits off the first two lines. */
function twoLines(data: Uint8Array): [first: string, second: string, rest: Uint8Array] {
  const first = data.indexOf(10);
  const second = data.indexOf(10, first + 1);
  if (second < 0) return ["", "", data];
  const line = (start: number, end: number): string => decodeUtf8(data.subarray(start, end)).trim();
  return [line(0, first), line(first + 1, second), data.subarray(second + 1)];
}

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
  #samples: ((packet: Uint8Array) => number | undefined) | undefined;
  /** Where the last packet ended, in the stream's ticks, if that is known. */
  #next: number | undefined;

  constructor(entry: TrackEntry, stream: DemuxStream) {
    this.entry = entry;
    this.stream = stream;
    this.#tick = SECOND / (stream.info.timescale ?? SECOND);
    // Some writers leave the key flag off audio, though only TrueHD and MLP have packets that need earlier ones.
    this.#alwaysKey = entry.type !== "video" && !/^A_(TRUEHD|MLP)/.test(entry.codecId);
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
    const { codecId, encodings, type } = this.entry;
    let data = encodings.frames ? encodings.frames(stored) : stored;
    let meta: MatroskaMeta | undefined;
    if (index === count - 1 && block.discardPadding > 0)
      meta = { trimEnd: Math.min(block.discardPadding, 60 * SECOND) };
    if (type === "subtitle" && codecId.includes("WEBVTT")) {
      const isWebm = codecId.startsWith("D_");
      const [first, second, rest] = twoLines(isWebm ? data : (block.additions?.[0]?.data ?? data.subarray(0, 0)));
      if (isWebm) data = rest;
      if (first || second)
        meta = { matroskaCue: isWebm ? { id: first, settings: second } : { id: second, settings: first } };
    } else if (block.additions && index === 0) meta = { ...meta, matroskaAdditions: block.additions };
    if (codecId === "V_PRORES") data = restoreProRes(data);
    // An empty subtitle clears the screen. An empty frame only repeats the last, which the times say too.
    if (data.length === 0 && type !== "subtitle") return;

    const pts = this.#next;
    const duration = this.#duration(data, block, count, scale);
    this.#next = pts === undefined || duration === undefined ? undefined : pts + duration;
    this.stream.emit({ data, pts, duration, key: this.#alwaysKey || (block.key && index === 0), meta });
  }

  #duration(frame: Uint8Array, block: Block, count: number, scale: number): number | undefined {
    const samples = this.#samples?.(frame);
    if (samples !== undefined) return samples;
    const time = block.duration === undefined ? this.entry.defaultDuration : (block.duration * scale) / count;
    return time !== undefined && Number.isSafeInteger(Math.round(time)) ? time / this.#tick : undefined;
  }
}
