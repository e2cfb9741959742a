import type { Signature } from "./typefinder.js";

/** A typefinder in plugin.json. The fields mean what they do in {@link TypefinderDefinition}. */
export interface TypefinderEntry {
  readonly name: string;
  readonly caps: string;
  readonly mime: string;
  readonly extensions: readonly string[];
  readonly rank: number;
  readonly signatures?: readonly Signature[];
  readonly maxProbability?: number;
  readonly tag?: boolean;
  /** The module that holds its code, as a key of the plugin's `modules`. */
  readonly module?: string;
  /** The export of that module: a typefinder, or an array that holds one of this name. */
  readonly export?: string;
}

/** The part of a plugin that a {@link Detector} uses. */
export interface TypefinderPlugin {
  readonly manifest: { readonly typefinders?: readonly TypefinderEntry[] };
  readonly modules?: Readonly<Record<string, () => Promise<unknown>>>;
}
