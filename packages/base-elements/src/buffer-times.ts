import type { MediaBuffer } from "@sdk/flow";

/** The timestamps at which a buffer starts and ends, for waiting on the clock. */
export interface BufferTimes {
  readonly start: number;
  readonly end?: number | undefined;
}

export function timesOf({ pts, dts, duration }: MediaBuffer): BufferTimes | undefined {
  const start = dts ?? pts;
  return start === undefined ? undefined : { start, end: duration === undefined ? undefined : start + duration };
}
