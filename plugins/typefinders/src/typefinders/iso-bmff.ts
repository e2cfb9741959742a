import type { Signature, TypefindInput } from "@sdk/typefind";
import {
  answerAs,
  anyOf,
  certain,
  hex,
  type Row,
  Score,
  Stage,
  table,
  trigger,
  type,
  type Verdict,
} from "../declare.js";
import { hexOf, latin1, u32be } from "../fields.js";

type BrandRow = readonly [name: string, caps: string, mime: string, extensions: string, brands: string];

/** Brands are separated by commas, and a short one is a prefix. An earlier row wins among compatible brands. */
const BRANDS: readonly BrandRow[] = [
  ["avif", "image/avif", "", "avif", "avif,avis"],
  ["heic", "image/heic", "", "heic", "heic,heix,heim,heis"],
  ["heic-sequence", "image/heic, sequence=true", "image/heic-sequence", "heics", "hevc,hevx"],
  ["heif", "image/heif", "", "heif hif", ""],
  ["cr3", "image/x-canon-cr3", "", "cr3", "crx "],
  ["m4a", "audio/x-m4a", "audio/mp4", "m4a", "M4A "],
  ["m4b", "video/quicktime, variant=iso", "audio/mp4", "m4b m4p f4a f4b", "M4B ,M4P ,F4A ,F4B "],
  ["aax", "video/quicktime, variant=iso", "audio/vnd.audible.aax", "aax", "aax "],
  ["m4v", "video/quicktime, variant=iso", "video/x-m4v", "m4v", "M4V"],
  ["f4v", "video/quicktime, variant=iso", "video/mp4", "f4v f4p", "f4v ,F4V ,F4P "],
  ["mp4", "video/quicktime, variant=iso", "video/mp4", "mp4", "iso,mp4,avc1,dash"],
  ["mp4-fragmented", "video/quicktime, variant=iso-fragmented", "video/mp4", "ismv isma cmfv cmfa", "isml,piff,cmf"],
  ["mp4-segment", "video/quicktime, variant=iso-fragmented", "video/iso.segment", "m4s", ""],
  ["mov", "video/quicktime, variant=apple", "", "mov qt", "qt  "],
  ["3g2", "video/quicktime, variant=iso", "video/3gpp2", "3g2", "3g2"],
  ["3gp", "application/x-3gp", "video/3gpp", "3gp 3gpp", "3gp,3ge,3gg,3gh,3gr,3gs"],
];

const listed = (brands: string): string[] => brands.match(/[^,]+/g) ?? [];
const signatureOf = (brand: string): Signature => hex(hexOf(`ftyp${brand}`), 4);
const ROWS = BRANDS.map(([name, caps, mime, extensions, brands]): Row => {
  return [name, caps, mime, extensions, ...listed(brands).map(signatureOf)];
});

function byCompatibleBrands(ftyp: Uint8Array): string {
  const own = latin1(ftyp, 8).match(/..../gs) ?? [];
  const has = (prefix: string): boolean => own.some((brand) => brand.startsWith(prefix));
  const name = BRANDS.find((row) => listed(row[4]).some(has))?.[0] ?? "mp4";
  return name === "mp4" && /^m[is]f/.test(own[0] ?? "") ? "heif" : name;
}

const FIRST_BOXES = [
  "ftyp",
  "styp",
  "moov",
  "moof",
  "mdat",
  "sidx",
  "emsg",
  "prft",
  "free",
  "skip",
  "wide",
  "pnot",
  "uuid",
];
const MAX_BOXES = 32;

/** Walks the top-level boxes of a file whose major brand is missing or does not settle its type. */
function classify(input: TypefindInput): Verdict | undefined {
  let hint: Verdict | undefined;
  for (let at = 0, count = 0; count < MAX_BOXES; count++) {
    const header = input.peek(at, 16);
    const box = latin1(header, 4, 4);
    const size = u32be(header, 0) === 1 ? u32be(header, 8) * 2 ** 32 + u32be(header, 12) : u32be(header, 0);
    if (!/^[ -~]{4}$/.test(box) || (size < 8 && box !== "mdat")) break;
    if (box === "ftyp" && size < 4096) return certain(byCompatibleBrands(input.peek(at, size)));
    if (box === "styp" && size < 4096) return certain("mp4-segment");
    if (box === "moof" && header[8] === 0) return certain("mp4-segment");
    if (box === "moov" && header[0]! < 9) return certain("mov");
    if (box === "mdat") hint ??= { name: "mov", probability: Score.Word };
    if (box === "sidx" || box === "emsg") hint ??= { name: "mp4-segment", probability: Score.Word };
    // A stream would have to be read to the end of its media data.
    if (size < 8 || size > 2 ** 48 || (box === "mdat" && input.size === undefined)) break;
    at += size;
  }
  return hint;
}

const findAs = (name: string) => (input: TypefindInput) => (classify(input)?.name === name ? 100 : 0);
const unbranded = (name: string): Row => ROWS.find((row) => row[0] === name)!;

/** A known major brand needs no code. */
export const branded = table(ROWS.filter((row) => row.length > 4));

export const boxes = [
  type(unbranded("heif"), {
    rank: Stage.Structure + 1,
    signatures: [trigger("ftypm?f", 4)],
    find: findAs("heif"),
  }),
  type(unbranded("mp4-segment"), { signatures: [hex(hexOf("\0\0??styp")), hex(hexOf("moof\0\0\0\x10mfhd"), 4)] }),
  type(["iso-bmff", anyOf(ROWS), "video/mp4", "", ...FIRST_BOXES.map((box) => trigger(box, 4))], {
    rank: Stage.Structure,
    find: (input) => answerAs(ROWS, classify(input)),
  }),
];
