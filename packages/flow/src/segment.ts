/** The unit of a position: nanoseconds or bytes. */
export type Format = "time" | "bytes";

/** The fields of a {@link Segment}. */
export type SegmentFields = Partial<Pick<Segment, "format" | "start" | "stop" | "rate" | "base" | "time" | "origin">>;

/** The range of timestamps that the following buffers are to be played over, and how they map to the clock. */
export class Segment {
  readonly format: Format;
  readonly start: number;
  readonly stop: number | undefined;
  /** The speed of playback. A negative rate plays from `stop` back to `start`. */
  readonly rate: number;
  /** The running time at which the segment begins. */
  readonly base: number;
  /** The position in the stream that `start` stands for. */
  readonly time: number;
  /** The nanoseconds that were subtracted from the input's own timestamps, to keep them small. */
  readonly origin: bigint | undefined;

  constructor(fields: SegmentFields = {}) {
    this.format = fields.format ?? "time";
    this.start = fields.start ?? 0;
    this.stop = fields.stop;
    this.rate = fields.rate ?? 1;
    this.base = fields.base ?? 0;
    this.time = fields.time ?? this.start;
    this.origin = fields.origin;
  }

  /** A segment with some fields replaced. */
  with(changes: SegmentFields): Segment {
    return new Segment(Object.assign({}, this, changes));
  }

  /** How long after the start of playback a timestamp is due. It is not clipped, so it can be negative. */
  toRunningTime(timestamp: number): number {
    if (this.rate === 1) return timestamp - this.start + this.base;
    const from = this.rate > 0 ? this.start : (this.stop ?? this.start);
    return Math.round((timestamp - from) / this.rate) + this.base;
  }

  /** The timestamp that is due at a running time. */
  fromRunningTime(runningTime: number): number {
    const from = this.rate > 0 ? this.start : (this.stop ?? this.start);
    return from + Math.round((runningTime - this.base) * this.rate);
  }

  /** The position in the stream that a timestamp stands for. */
  toStreamTime(timestamp: number): number {
    return timestamp - this.start + this.time;
  }

  /** Whether any part of the span from `start` to `end` is inside the segment. */
  overlaps(start: number, end: number = start): boolean {
    if (this.stop !== undefined && start >= this.stop && start !== this.start) return false;
    return end > this.start || start >= this.start;
  }

  /** The part of a span that is inside the segment, or undefined if none is. */
  clip(start: number, end: number = start): { start: number; end: number } | undefined {
    if (!this.overlaps(start, end)) return undefined;
    return { start: Math.max(start, this.start), end: Math.min(end, this.stop ?? end) };
  }
}
