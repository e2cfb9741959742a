import type { Suggestion, TypefindInput } from "@sdk/typefind";
import { hex, Score, Stage, type } from "../declare.js";
import { u16be, u32be } from "../fields.js";
import { Precedence, scanStartCodes, scans } from "../scan.js";

const PROGRAM_END = 0xb9;
const PACK = 0xba;
const PRIVATE_1 = 0xbd;
const FIRST_AUDIO = 0xc0;
const ENOUGH_UNITS = 4;
const CAPS = "video/mpeg, systemstream=true";

/** The MPEG version of a pack header by its marker bits (ISO/IEC 13818-1, 2.5.3.3), or 0. */
function packVersion(b: Uint8Array): number {
  if ((b[4]! & 0xc4) === 0x44 && b[6]! & b[8]! & 4 && (b[12]! & 3) === 3) return 2;
  return (b[4]! & 0xf1) === 0x21 && b[6]! & b[8]! & b[11]! & 1 ? 1 : 0;
}

/** Follows packs and packets by their lengths. A bare run of PES packets counts too. */
function follow(input: TypefindInput, start: number): Suggestion | undefined {
  let version = 0;
  let hasPack = false;
  let units = 0;
  for (let at = start; units < ENOUGH_UNITS; units++) {
    const b = input.peek(at, 14);
    const id = b[3]!;
    if (u32be(b, 0) >>> 8 !== 1 || !(id > PROGRAM_END)) break;
    if (id === PACK) {
      version = packVersion(b);
      if (!version) return undefined;
      hasPack = true;
      at += version === 2 ? 14 + (b[13]! & 7) : 12;
    } else {
      if (u16be(b, 4) === 0) break;
      if (id >= FIRST_AUDIO || id === PRIVATE_1) version ||= b[6]! >> 6 === 2 ? 2 : 1;
      at += 6 + u16be(b, 4);
    }
  }
  const isAnchored = start === 0 && hasPack;
  if (!version || units < (isAnchored ? 1 : hasPack ? 3 : ENOUGH_UNITS)) return undefined;
  return { probability: units > 1 ? 100 : Score.Word, caps: `${CAPS}, mpegversion=${version}`, extension: "mpg" };
}

const STARTS = ["b?", "c?", "e?"].map((id) => hex(`000001${id}`, 0, 0));

export const programStreams = [
  type(["mpeg-ps", CAPS, "video/mpeg", "mpg mpeg mpe vob", ...STARTS], {
    rank: Stage.Structure,
    find: (input) => follow(input, 0),
  }),
  ...scans(["mpeg-ps", CAPS, "video/mpeg"], Precedence.Program, (input, limit) =>
    scanStartCodes(input, limit, (b, at, base) => (b[at]! >= PACK ? follow(input, base + at - 3) : undefined)),
  ),
];
