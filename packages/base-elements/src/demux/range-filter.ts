import type { MediaBuffer, ReportBytes, SeekOptions } from "@sdk/flow";
import type { DemuxStream } from "./demux-stream.js";

type Held = readonly [stream: DemuxStream, buffer: MediaBuffer];

/** Where a RangeFilter sends what it lets through. */
export interface RangeTarget {
  /** Called once, before any packet, with the time that the output starts at. */
  begin(start: number): void;
  pass(stream: DemuxStream, buffer: MediaBuffer): void;
  end(stream: DemuxStream): void;
}

/** How far past the end to read for a stream that has gone quiet. */
const INTERLEAVE_SLACK = 10e9;
/** Audio packets further apart than this have a gap between them. */
const LONGEST_AUDIO_PACKET = 1e9;

const timeOf = (buffer: MediaBuffer): number | undefined => buffer.pts ?? buffer.dts;
const endsAfter = (buffer: MediaBuffer, time: number): boolean => {
  const start = timeOf(buffer) ?? Infinity;
  return start >= time || start + (buffer.duration ?? 0) > time;
};

/**
 * Makes a seek exact. The format only has to resume somewhere before the key frame: this holds packets from the lead
 * stream's latest key frame until the target is passed, and ends the streams at the first key frame after the stop.
 */
export class RangeFilter {
  /** Whether every stream has reached the stop. */
  done = false;

  readonly #range: SeekOptions;
  readonly #streams: readonly DemuxStream[];
  readonly #lead: DemuxStream | undefined;
  readonly #target: RangeTarget;
  readonly #maxHeldBytes: number;
  readonly #started = new Set<DemuxStream>();
  readonly #lastBefore = new Map<DemuxStream, MediaBuffer>();
  #held: Held[] = [];
  #heldBytes = 0;
  #searching = true;
  #keyTime: number | undefined;
  #from = -Infinity;
  /** The latest time of the lead that has been passed on. */
  #reached = -Infinity;
  #cut: number | undefined;

  constructor(range: SeekOptions, streams: readonly DemuxStream[], target: RangeTarget, maxHeldBytes: number) {
    const wanted = streams.filter((stream) => stream.isWanted);
    this.#range = range;
    this.#streams = streams;
    this.#lead = ["video", "audio"].flatMap((type) => wanted.filter(({ info }) => info.type === type))[0] ?? wanted[0];
    this.#target = target;
    this.#maxHeldBytes = maxHeldBytes;
    // From the very start, priming packets before time zero belong to the output.
    if (range.start <= 0) this.#begin();
  }

  offer(stream: DemuxStream, buffer: MediaBuffer): void {
    if (this.#searching) this.#search(stream, buffer);
    else this.#admit(stream, buffer);
  }

  /** Lets go of what is held, at the end of the input. */
  finish(): void {
    if (this.#searching) {
      if (!this.#held.some(([, buffer]) => endsAfter(buffer, this.#range.start))) this.#held = [];
      this.#begin();
    }
    this.#cutAt(this.#cut ?? Math.max(this.#reached, this.#range.stop ?? Infinity));
  }

  reportHeld(report: ReportBytes): void {
    for (const [, { data }] of this.#held) report(data);
    for (const { data } of this.#lastBefore.values()) report(data);
  }

  #hold(stream: DemuxStream, buffer: MediaBuffer): boolean {
    this.#held.push([stream, buffer]);
    // Each packet is charged for its object too, so that empty ones cannot pile up.
    this.#heldBytes += buffer.size + 256;
    return this.#heldBytes <= this.#maxHeldBytes;
  }

  #takeHeld(): Held[] {
    const held = this.#held;
    this.#held = [];
    this.#heldBytes = 0;
    return held;
  }

  #search(stream: DemuxStream, buffer: MediaBuffer): void {
    const { start } = this.#range;
    const time = timeOf(buffer);
    const isLead = stream === this.#lead;
    if (isLead && buffer.isKey && time !== undefined && (time <= start || this.#keyTime === undefined)) {
      this.#keyTime = time;
      for (const [other, held] of this.#takeHeld()) {
        if (other !== stream && this.#reaches(other, held, Math.min(time, start))) this.#hold(other, held);
      }
    }
    if (isLead && this.#keyTime === undefined) return;
    const passed = isLead ? (buffer.dts ?? time ?? start) > start : (time ?? start) > start + INTERLEAVE_SLACK;
    if (!this.#hold(stream, buffer) || passed) this.#begin();
  }

  #begin(): void {
    const { start, keyUnit } = this.#range;
    const from = Math.max(0, Math.min(this.#keyTime ?? start, start));
    this.#searching = false;
    this.#from = from > 0 ? from : -Infinity;
    this.#target.begin(keyUnit ? from : start);
    for (const [stream, buffer] of this.#takeHeld()) this.#admit(stream, buffer);
  }

  /** Whether a packet lasts until `time`. Audio of unknown length is set aside, until its next packet tells. */
  #reaches(stream: DemuxStream, buffer: MediaBuffer, time: number): boolean {
    if (endsAfter(buffer, time)) return true;
    if (stream.info.type === "audio" && buffer.duration === undefined) this.#lastBefore.set(stream, buffer);
    return false;
  }

  #isPastStart(stream: DemuxStream, buffer: MediaBuffer, time: number): boolean {
    const from = this.#from;
    // The leading pictures of an open GOP refer to frames that have been left out.
    if (stream === this.#lead && time < from && !buffer.isKey) return false;
    if (stream !== this.#lead && stream.info.type !== "video" && !this.#reaches(stream, buffer, from)) return false;
    if (this.#started.has(stream)) return true;
    if (!buffer.isKey) return false;
    this.#started.add(stream);
    const before = this.#lastBefore.get(stream);
    if (before && time > from && time - timeOf(before)! < LONGEST_AUDIO_PACKET) this.#target.pass(stream, before);
    return true;
  }

  #admit(stream: DemuxStream, buffer: MediaBuffer): void {
    const time = timeOf(buffer) ?? this.#reached;
    const stop = this.#range.stop ?? Infinity;
    if (this.#cut !== undefined && time > this.#cut + INTERLEAVE_SLACK) this.done = true;
    if (stream.ended) return;
    if (this.#from > -Infinity && !this.#isPastStart(stream, buffer, time)) return;
    if (stream === this.#lead) {
      if (time >= stop && buffer.isKey && this.#reached > -Infinity) return this.#cutAt(time);
      this.#reached = Math.max(this.#reached, time);
      this.#target.pass(stream, buffer);
      if (this.#held.length > 0) for (const [other, held] of this.#takeHeld()) this.#admit(other, held);
    } else if (this.#cut !== undefined) {
      if (time >= this.#cut && buffer.isKey) this.#end(stream);
      else this.#target.pass(stream, buffer);
    } else if (time < Math.max(stop, this.#reached) && !this.#held.some(([other]) => other === stream)) {
      this.#target.pass(stream, buffer);
    } else if (!this.#hold(stream, buffer) || time > Math.max(stop, this.#reached) + INTERLEAVE_SLACK) {
      this.#cutAt(Math.max(stop, this.#reached));
    }
  }

  #cutAt(time: number): void {
    this.#cut = time;
    if (this.#lead) this.#end(this.#lead);
    for (const [stream, buffer] of this.#takeHeld()) this.#admit(stream, buffer);
  }

  #end(stream: DemuxStream): void {
    this.#target.end(stream);
    this.done ||= this.#streams.every((other) => !other.isWanted);
  }
}
