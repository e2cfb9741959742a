import type { BufferMeta } from "@sdk/flow";

/** Side data of a block, such as the alpha plane of VP8 and VP9. */
export interface BlockAddition {
  readonly id: number;
  readonly data: Uint8Array;
}

/** What the Matroska elements keep in a buffer's `meta`. */
export interface MatroskaMeta extends BufferMeta {
  readonly matroskaAdditions?: readonly BlockAddition[];
  /** A WebVTT cue's identifier and settings. */
  readonly matroskaCue?: { readonly id: string; readonly settings: string };
}
