import { ByteWriter } from "@sdk/bytes";
import { decodeLatin1 } from "@sdk/strings";
import type { Warn } from "../error.js";
import { hasMagic, viewOf } from "../magic.js";
import { addTag, decodeTagText, encodeUtf8, own, type Tags, tagImages, tagTexts } from "./tags.js";

/** Tag names by chunk. The first chunk for a name is the one written. */
const CHUNKS: Readonly<Record<string, string>> = {
  INAM: "title",
  IART: "artist",
  IPRD: "album",
  IMUS: "composer",
  IGNR: "genre",
  ICRD: "date",
  ICMT: "comment",
  ISBJ: "description",
  ICOP: "copyright",
  ISFT: "encoder",
  IPRT: "trackNumber",
  ITRK: "trackNumber",
  IFRM: "trackCount",
  ILNG: "language",
  ITCH: "encoded_by",
  IKEY: "keywords",
  IENG: "engineer",
  ISRC: "source",
  ISMP: "timecode",
};

/** Reads the content of a LIST chunk of type INFO, with or without that type. It never throws. */
export function parseRiffInfo(data: Uint8Array, warn?: Warn): Tags {
  const tags: Tags = {};
  const view = viewOf(data);
  for (let at = hasMagic(data, "INFO") ? 4 : 0; at + 8 <= data.length; ) {
    const id = decodeLatin1(data.subarray(at, at + 4));
    const size = view.getUint32(at + 4, true);
    if (id === "\0\0\0\0") break;
    at += 8 + size;
    if (at > data.length || !/^[ -~]{4}$/.test(id)) {
      warn?.("The RIFF INFO list is cut short or damaged");
      break;
    }
    if (id !== "JUNK") addTag(tags, own(CHUNKS, id) ?? id.trim(), decodeTagText(data.subarray(at - size, at)));
    // Some writers leave out the byte that pads an odd size.
    if (size % 2 === 1 && !(data[at]! >= 0x41 && data[at]! <= 0x5a)) at++;
  }
  return tags;
}

/** Writes the content of a LIST chunk, from `INFO` on, in UTF-8. `warn` is told of the tags that have no chunk. */
export function buildRiffInfo(tags: Tags, warn?: Warn): Uint8Array {
  const out = new ByteWriter().putFourcc("INFO");
  const lost = tagImages(tags).length > 0 ? ["images"] : [];
  for (const [name, text] of tagTexts(tags)) {
    const id =
      Object.keys(CHUNKS).find((chunk) => CHUNKS[chunk] === name) ?? /^i[a-z\d]{3}$/.exec(name)?.[0].toUpperCase();
    const value = encodeUtf8(`${text}\0`);
    if (id)
      out
        .putFourcc(id)
        .putUint32LE(value.length)
        .putData(value)
        .fill(0, value.length % 2);
    else lost.push(name);
  }
  if (lost.length > 0) warn?.(`RIFF INFO has no place for these tags: ${lost.join(", ")}`);
  return out.take();
}
