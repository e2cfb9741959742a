import type { Suggestion, TypefindInput } from "@sdk/typefind";
import { hex, Score, Stage, trigger, type } from "../declare.js";
import { latin1, u32le } from "../fields.js";

/** Some taggers leave zeros that the tag's length does not count. Content that starts with zeros must keep them. */
function withPadding(input: TypefindInput, end: number): number {
  if (input.peek(end, 1)[0] !== 0) return end;
  const after = input.peek(end, 4096);
  const zeros = after.findIndex((byte) => byte !== 0);
  return zeros > 0 && (after[zeros] === 0xff || /^(fLaC|ID3)/.test(latin1(after, zeros, 4))) ? end + zeros : end;
}

function findId3v2(input: TypefindInput): Suggestion | undefined {
  const b = input.peek(0, 10);
  if (b.length < 10 || b[3]! < 2 || b[3]! > 4 || (b[6]! | b[7]! | b[8]! | b[9]!) & 0x80) return undefined;
  const size = (b[6]! << 21) | (b[7]! << 14) | (b[8]! << 7) | b[9]!;
  const footer = b[3] === 4 && b[5]! & 0x10 ? 10 : 0;
  return { probability: 100, skip: withPadding(input, 10 + size + footer) };
}

function findApe(input: TypefindInput): Suggestion {
  const b = input.peek(0, 32);
  // The size counts the items and the footer, but not the header. A tag with no items may be a footer alone.
  const isHeader = b[23]! & 0x20;
  return { probability: 100, skip: withPadding(input, 32 + (isHeader ? u32le(b, 12) : 0)) };
}

export const tags = [
  type(["id3v2", "application/x-id3", "", "id3", hex("494433 0?", 0, 0)], {
    rank: Stage.Tag,
    tag: true,
    find: findId3v2,
  }),
  type(["apetag", "application/x-apetag", "", "apetag", trigger("APETAGEX??\0\0")], {
    rank: Stage.Tag,
    tag: true,
    find: findApe,
  }),
];

/** A tag at the end says little about what is before it, so it is the last resort. */
export const trailers = [
  type(["id3v1", "application/x-id3", "", "tag"], {
    rank: Stage.Last,
    maxProbability: Score.Weak - 10,
    find: (input) => (latin1(input.peek(-128, 3)) === "TAG" && input.peek(-3, 1)[0]! <= 32 ? 100 : 0),
  }),
  type(["apetag-footer", "application/x-apetag", "", "apetag"], {
    rank: Stage.Last,
    maxProbability: Score.Weak - 9,
    find: (input) => ([-32, -160].some((at) => latin1(input.peek(at, 8)) === "APETAGEX") ? 100 : 0),
  }),
];
