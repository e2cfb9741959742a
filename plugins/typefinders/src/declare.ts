import {
  defineTypefinder,
  Rank,
  type Signature,
  type Suggestion,
  type Typefinder,
  type TypefinderDefinition,
  type TypefindInput,
} from "@sdk/typefind";
import { hexOf } from "./fields.js";

/** The answers that are short of certain, in the order in which they beat each other. */
export const Score = {
  /** A few binary bytes, or the general case of a format that has special ones. */
  Strong: 95,
  Text: 90,
  /** A word that prose could start with too. */
  Word: 88,
  /** A stream's structure, with too little of it to be certain. */
  Partial: 84,
  /** Evidence that random bytes give now and then. */
  Weak: 50,
} as const;

/** The order of the search. Stages that can be certain after a few bytes come first. */
export const Stage = {
  Tag: Rank.Primary + 64,
  Magic: Rank.Primary,
  Structure: Rank.Primary - 32,
  Text: Rank.Secondary,
  Guess: Rank.Secondary - 32,
  Last: Rank.None + 1,
} as const;

/** A signature in hexadecimal, with spaces for reading. */
export function hex(digits: string, offset = 0, probability = 100): Signature {
  return { offset, hex: digits.replaceAll(" ", ""), probability };
}

/** A signature in text, where `?` is any byte. A short printable one loses to plain text. */
export function magic(text: string, offset = 0, probability?: number): Signature {
  const isWord = /^[ -~]{1,6}$/.test(text.replaceAll("?", ""));
  return hex(hexOf(text), offset, probability ?? (isWord ? Score.Word : 100));
}

/** A signature that only lets code run. */
export const trigger = (text: string, offset = 0): Signature => magic(text, offset, 0);

/** A line of a table of types. An empty MIME type is the name in the caps, and spaces separate the extensions. */
export type Row = readonly [name: string, caps: string, mime: string, extensions: string, ...signatures: Signature[]];

type Shared = Omit<TypefinderDefinition, "name" | "caps">;

/** Declares one typefinder. */
export function type([name, caps, mime, extensions, ...signatures]: Row, shared?: Shared): Typefinder {
  return defineTypefinder({
    name,
    caps,
    extensions: extensions.match(/\S+/g) ?? [],
    signatures,
    ...(mime ? { mime } : {}),
    ...shared,
  });
}

/** Declares a typefinder for each row. */
export const table = (rows: readonly Row[], shared?: Shared): Typefinder[] => rows.map((row) => type(row, shared));

/** Says which member of a family the content is. */
export interface Verdict extends Suggestion {
  readonly name: string;
}

export const certain = (name: string): Verdict => ({ name, probability: 100 });

/** Declares types that one function tells apart. It runs once in a search, however many of them are asked. */
export function family(
  classify: (input: TypefindInput) => Verdict | undefined,
  rows: readonly Row[],
  shared?: Shared,
): Typefinder[] {
  const verdicts = new WeakMap<TypefindInput, Verdict | null>();
  const verdictOn = (input: TypefindInput): Verdict | null => {
    let verdict = verdicts.get(input);
    if (verdict === undefined) verdicts.set(input, (verdict = classify(input) ?? null));
    return verdict;
  };
  return rows.map((row) => {
    const find = (input: TypefindInput): Verdict | undefined => {
      const verdict = verdictOn(input);
      return verdict?.name === row[0] ? verdict : undefined;
    };
    return type(row, { ...shared, find });
  });
}

/** Caps that cover all the rows, for a typefinder that may answer with any of them. */
export const anyOf = (rows: readonly Row[]): string => [...new Set(rows.map((row) => row[1].split(",")[0]))].join("; ");

/** Turns a verdict into the answer of the row that it names. */
export function answerAs(rows: readonly Row[], verdict: Verdict | undefined): Suggestion | undefined {
  const row = verdict && rows.find(([name]) => name === verdict.name);
  if (!row) return undefined;
  const [, caps, mime, extensions] = row;
  return { caps, mime: mime || caps.split(",")[0]!, extension: extensions.split(" ")[0]!, ...verdict };
}
