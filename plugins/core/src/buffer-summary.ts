import type { MediaBuffer } from "@sdk/flow";

/** What the "buffer" message of an element that is not silent holds. */
export function summarise({ size, pts, dts, duration, offset, flags }: MediaBuffer): object {
  return { size, pts, dts, duration, offset, flags };
}
