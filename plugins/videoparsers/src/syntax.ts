/** What the headers of a frame say of its place in the stream. */
export interface Picture {
  key: boolean;
  /** Pictures are shown in rising order of this count. */
  readonly order: number;
  /** Whether the count starts again here, so that every earlier picture is shown first. */
  readonly resets: boolean;
  /** The most pictures that may come before one in the stream and be shown after it. */
  readonly depth: number;
  /** How long it is shown, in halves of a frame. */
  fields: number;
  /** Whether it is two fields that are coded one after the other. */
  paired: boolean;
}

/**
 * Where a unit belongs, unless it is the first of a new picture. A "prefix" goes with the next picture data,
 * "data" is more of the current frame's picture data, and a "suffix" goes with the unit before it.
 */
export type UnitRole = "prefix" | "data" | "suffix";

/** How one codec's units, which are the bytes between start codes, make up frames. */
export interface Syntax {
  /** Whether a zero before a start code is part of it. */
  readonly hasZeroByte: boolean;
  /**
   * Takes the start of each unit in turn. It does not throw on bad data.
   * `isTimed` says that the picture has its times, so that its `order` and `depth` need not be read.
   */
  inspect(unit: Uint8Array, isTimed?: boolean): Picture | UnitRole;
  /** Forgets the current picture, after a seek. */
  reset(): void;
}
