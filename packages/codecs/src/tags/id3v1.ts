import { hasMagic } from "../magic.js";
import { id3Genre } from "./id3-genres.js";
import { addTag, decodeTagText, type Tags } from "./tags.js";

const FIELDS = [
  ["title", 3, 33],
  ["artist", 33, 63],
  ["album", 63, 93],
  ["date", 93, 97],
  ["comment", 97, 127],
] as const;

/** Reads the ID3v1 tag in the last 128 bytes of `data`, or gives undefined if there is none. */
export function parseId3v1(data: Uint8Array): Tags | undefined {
  const tag = data.subarray(-128);
  if (tag.length < 128 || !hasMagic(tag, "TAG")) return undefined;
  const tags: Tags = {};
  for (const [name, start, end] of FIELDS) addTag(tags, name, decodeTagText(tag.subarray(start, end)).trimEnd());
  if (tag[125] === 0) addTag(tags, "trackNumber", tag[126]!);
  addTag(tags, "genre", id3Genre(tag[127]!) ?? "");
  return tags;
}
