import { decodeLatin1, decodeUtf8, decodeUtf16, decodeWindows1252 } from "@sdk/strings";
import { check } from "../error.js";
import { id3Genre } from "./id3-genres.js";
import { typedImage } from "./picture.js";
import { addTag, addTagImage, own, type Tags } from "./tags.js";

/** Tag names, by the text frames of ID3v2.4. */
export const TEXT_FRAMES: Readonly<Record<string, string>> = {
  TIT2: "title",
  TPE1: "artist",
  TALB: "album",
  TPE2: "albumArtist",
  TCOM: "composer",
  TCON: "genre",
  TDRC: "date",
  TCOP: "copyright",
  TSSE: "encoder",
  TRCK: "trackNumber",
  TPOS: "discNumber",
  TENC: "encoded_by",
  TPUB: "publisher",
  TLAN: "language",
  TPE3: "conductor",
  TEXT: "lyricist",
  TIT1: "grouping",
  TIT3: "subtitle",
  TBPM: "bpm",
  TSRC: "isrc",
  TCMP: "compilation",
};

/** The frames that ID3v2.2 and 2.3 name differently. */
const OLD_FRAMES: Readonly<Record<string, string>> = {
  TT2: "TIT2",
  TP1: "TPE1",
  TAL: "TALB",
  TP2: "TPE2",
  TCM: "TCOM",
  TCO: "TCON",
  TYE: "TYER",
  TDA: "TDAT",
  TCR: "TCOP",
  TSS: "TSSE",
  TRK: "TRCK",
  TPA: "TPOS",
  TEN: "TENC",
  TPB: "TPUB",
  TLA: "TLAN",
  TP3: "TPE3",
  TXT: "TEXT",
  TT1: "TIT1",
  TT3: "TIT3",
  TBP: "TBPM",
  TRC: "TSRC",
  TCP: "TCMP",
  TXX: "TXXX",
  COM: "COMM",
  ULT: "USLT",
};

/** Reads the zero-terminated strings of a frame, in the encoding that its first byte names. */
class FrameText {
  at = 1;
  readonly #data: Uint8Array;
  #order: "le" | "be";

  constructor(data: Uint8Array) {
    check(data[0]! <= 3, "has an unknown text encoding");
    this.#data = data;
    this.#order = data[0] === 2 ? "be" : "le";
  }

  next(encoding: number = this.#data[0]!): string {
    const data = this.#data;
    const width = encoding === 1 || encoding === 2 ? 2 : 1;
    let end = this.at;
    while (end + width <= data.length && (data[end] !== 0 || data[end + width - 1] !== 0)) end += width;
    const bytes = data.subarray(this.at, end);
    this.at = end + width;
    if (width === 1) return encoding === 3 ? decodeUtf8(bytes) : decodeWindows1252(bytes);
    // Some taggers put a byte-order mark on the first string only.
    if (bytes[0] === 0xfe && bytes[1] === 0xff) this.#order = "be";
    return decodeUtf16(bytes, this.#order);
  }

  rest(): string[] {
    const texts: string[] = [];
    while (this.at < this.#data.length && texts.length < 1000) texts.push(this.next());
    return texts;
  }
}

/** A genre is a name, a number, or in ID3v2.3 numbers in brackets that a name may refine. */
function genresOf(text: string): string[] {
  const [, references = "", refinement = ""] = /^((?:\((?:\d{1,3}|RX|CR)\)){0,20})(.*)$/s.exec(text) ?? [];
  const names = refinement ? [refinement.replace(/^\(\(/, "(")] : references.split(/[()]/);
  return names.map(
    (name) => (/^\d+$/.test(name) ? id3Genre(Number(name)) : own({ RX: "Remix", CR: "Cover" }, name)) ?? name,
  );
}

function addPicture(tags: Tags, data: Uint8Array, old: boolean): void {
  const text = new FrameText(data);
  const mime = old ? `image/${decodeLatin1(data.subarray(1, 4)).toLowerCase()}` : text.next(0);
  if (old) text.at = 4;
  const type = data[text.at++]!;
  const description = text.next();
  check(text.at < data.length, "has no picture");
  if (mime !== "-->") addTagImage(tags, typedImage(type, mime, description, data.subarray(text.at)));
}

/** Adds what a frame holds to `tags`. Frames that hold neither text nor a picture are ignored. */
export function addFrame(tags: Tags, frameId: string, data: Uint8Array): void {
  const id = own(OLD_FRAMES, frameId) ?? frameId;
  if (id === "APIC" || id === "PIC") return addPicture(tags, data, id === "PIC");
  if (id[0] === "W" && id[1] !== "X") return addTag(tags, id, decodeLatin1(data).split("\0", 1)[0]!);
  if (id[0] !== "T" && id !== "COMM" && id !== "USLT") return;
  const text = new FrameText(data);
  let name = own(TEXT_FRAMES, id) ?? id;
  if (id === "TXXX") name = text.next() || id;
  else if (id[0] !== "T") {
    text.at = 4;
    // A comment with a description is a program's own field, such as iTunSMPB.
    const description = text.next();
    name = id === "USLT" ? "lyrics" : description || "comment";
  }
  for (const value of text.rest().flatMap((item) => (id === "TCON" ? genresOf(item) : item))) addTag(tags, name, value);
}

/** Joins ID3v2.3's year, its day and month, and its time into one date. */
export function joinDate(tags: Tags): void {
  const { tyer: year, tdat: day, time } = tags;
  if (typeof year !== "string") return;
  const whole = typeof day === "string" && /^\d{8}$/.test(year + day) && day.length === 4;
  const clock =
    whole && typeof time === "string" && /^\d{4}$/.test(time) ? ` ${time.slice(0, 2)}:${time.slice(2)}` : "";
  tags.date ??= whole ? `${year}-${day.slice(2)}-${day.slice(0, 2)}${clock}` : year;
  if (clock) delete tags.time;
  delete tags.tyer;
  if (whole) delete tags.tdat;
}
