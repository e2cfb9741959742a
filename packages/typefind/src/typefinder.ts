import type { Caps } from "@sdk/caps";

/** How sure a typefinder is, on GStreamer's scale. Any number from 0 to 100 may be used. */
export const Probability = { None: 0, Minimum: 1, Possible: 50, Likely: 80, NearlyCertain: 99, Maximum: 100 } as const;

/** The order in which typefinders and elements are tried, highest first. Any integer may be used. */
export const Rank = { None: 0, Marginal: 64, Secondary: 128, Primary: 256 } as const;

/** Bytes at a fixed place, matched without loading any code. */
export interface Signature {
  /** Distance from the start of the content. */
  readonly offset: number;
  /** Two hexadecimal digits a byte. `?` stands for any digit, as in `52494646????????57415645`. */
  readonly hex: string;
  /** What a match is worth. With 0, a match only lets the typefinder's code run. */
  readonly probability: number;
}

/** What a typefinder's code sees. One search gives the same object to every typefinder, until a tag is skipped. */
export interface TypefindInput {
  /** The length of the content, or `undefined` for a stream. */
  readonly size: number | undefined;
  /**
   * A read-only view of up to `length` bytes. A negative `offset` counts from the end. The view is shorter at the end
   * of the content or of the byte budget, and empty for a negative offset in a stream.
   */
  peek(offset: number, length: number): Uint8Array;
}

/** A typefinder's answer. Whatever is left out comes from its declaration. */
export interface Suggestion {
  readonly probability: number;
  readonly caps?: Caps | string;
  readonly mime?: string;
  readonly extension?: string;
  /** From a `tag` typefinder: the length of the tag, after which the search starts again. */
  readonly skip?: number;
}

/** What an author passes to {@link defineTypefinder}. */
export interface TypefinderDefinition {
  /** Of two typefinders with one name, the one with the higher rank replaces the other. */
  readonly name: string;
  /** Caps in text form that cover every answer. */
  readonly caps: string;
  /** Defaults to the media type name in `caps`. */
  readonly mime?: string;
  /** Without dots, the usual one first. */
  readonly extensions?: readonly string[];
  /** Defaults to `Rank.Primary`. */
  readonly rank?: number;
  /** Alternatives. If there are any, `find` runs only after a match that is short of certain. */
  readonly signatures?: readonly Signature[];
  /** The most that `find` can answer. It is not loaded or run once another answer is as good. Defaults to 100. */
  readonly maxProbability?: number;
  /** Marks metadata in front of the content, such as ID3v2. It runs also in a search that is limited to other caps. */
  readonly tag?: boolean;
  /**
   * Returns a probability, a suggestion or nothing. It must have no side effects: when it peeks at bytes that have not
   * been read yet, it is interrupted, and called again once they are there.
   */
  readonly find?: (input: TypefindInput) => Suggestion | number | undefined;
}

/** A definition that has been checked, with its defaults filled in. */
export interface Typefinder extends TypefinderDefinition {
  readonly kind: "typefinder";
  readonly mime: string;
  readonly extensions: readonly string[];
  readonly rank: number;
}
