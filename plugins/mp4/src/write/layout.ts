import type { Limits, ReportBytes } from "@sdk/flow";
import type { Bytes } from "./box.js";
import type { SampleTarget, Track } from "./track.js";

/** What a layout needs of its muxer. */
export interface LayoutHost {
  readonly tracks: readonly Track[];
  readonly isQuickTime: boolean;
  readonly canRewrite: boolean;
  readonly canInsert: boolean;
  readonly limits: Limits;
  position(): number;
  write(data: Uint8Array): void;
  rewrite(offset: number, data: Uint8Array): void;
  insert(offset: number, data: Uint8Array): void;
  /** The `udta` box for the tags so far. */
  userData(): Bytes;
}

/** Arranges samples and their index in a file, after its `ftyp`. */
export interface Layout extends SampleTarget {
  /** Writes what is left, once every sample has been closed. */
  finish(): void;
  /** Reports the samples that it has yet to write. */
  reportHeld?(report: ReportBytes): void;
}
