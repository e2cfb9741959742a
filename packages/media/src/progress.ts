import type { Job, TimeRange } from "./job.js";

/** How far a job has come. Times are nanoseconds from the start of the range. */
export interface Progress {
  readonly position: number;
  readonly duration: number | undefined;
  /** From 0 to 1, or undefined when the length of the input is unknown. */
  readonly fraction: number | undefined;
}

export function measureProgress({ reader, source }: Job, { start = 0, end = Infinity }: TimeRange): Progress {
  const position = Math.max(0, (reader.query({ type: "position", format: "time" }) ?? 0) - start);
  const last = Math.min(end, reader.query({ type: "duration", format: "time" }) ?? Infinity);
  const duration = last === Infinity ? undefined : Math.max(0, last - start);
  const size = duration ? undefined : source.query({ type: "duration", format: "bytes" });
  const fraction = duration ? position / duration : size ? source.srcPads[0]!.stats.bytes / size : undefined;
  return { position, duration, fraction: fraction && Math.min(fraction, 1) };
}
