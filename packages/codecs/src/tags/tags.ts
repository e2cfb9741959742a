import { decodeUtf8, decodeWindows1252 } from "@sdk/strings";

/** A picture in a tag. */
export interface TagImage {
  mime: string;
  data: Uint8Array;
  /** "front-cover", "back-cover", "artist" and so on, after ID3's picture types. */
  kind?: string;
  description?: string;
}

/**
 * Tags under common names. Strings: title, artist, album, albumArtist, composer, genre, date, comment, description,
 * copyright, encoder and lyrics, with several values joined by "; ". Numbers: trackNumber, trackCount, discNumber and
 * discCount. Pictures: images. Any other text tag keeps its own name, in lower case.
 */
export interface Tags {
  [name: string]: string | number | readonly TagImage[] | undefined;
}

/** Spellings of the common names, in lower case and without spaces or underscores. */
const ALIASES: Readonly<Record<string, string>> = {
  albumartist: "albumArtist",
  year: "date",
  unsyncedlyrics: "lyrics",
  track: "trackNumber",
  tracknumber: "trackNumber",
  trackcount: "trackCount",
  tracktotal: "trackCount",
  totaltracks: "trackCount",
  disc: "discNumber",
  discnumber: "discNumber",
  disccount: "discCount",
  disctotal: "discCount",
  totaldiscs: "discCount",
};

/** What FFmpeg and mkvmerge note of a container or track as if it were a tag. It is not true of a copy. */
const BOOKKEEPING =
  /^(major_brand|minor_version|compatible_brands|handler_name|vendor_id|(duration|bps|number_of_(frames|bytes)|_statistics_\w+)(-[a-z]{3})?)$/;

/** A property of a table or of tags, never one of Object's own, whatever a file calls it. */
export function own<T>(table: Readonly<Record<string, T>>, name: string): T | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}

function define(tags: Tags, name: string, value: Tags[string]): void {
  Object.defineProperty(tags, name, { value, enumerable: true, writable: true, configurable: true });
}

/**
 * Adds a text tag. Usual spellings such as ALBUM_ARTIST become the common name, "3/12" becomes a number and a count,
 * a further value is joined to the first, and an empty one is ignored, as is a muxer's bookkeeping, such as
 * `major_brand`. Any name is safe.
 */
export function addTag(tags: Tags, name: string, value: string | number): void {
  const lower = name.toLowerCase();
  const common = own(ALIASES, lower.replace(/[ _]/g, "")) ?? lower;
  const text = String(value);
  if (text.trim() === "" || common === "" || common === "images") return;
  if (BOOKKEEPING.test(common) || (common === "language" && text === "und")) return;
  const counted = /^(track|disc)(Number|Count)$/.exec(common);
  const numbers = counted && /^(\d{1,9})(?: ?\/ ?(\d{0,9}))?$/.exec(text.trim());
  if (numbers) {
    if (Number(numbers[1])) tags[common] ??= Number(numbers[1]);
    if (Number(numbers[2])) tags[`${counted[1]}Count`] ??= Number(numbers[2]);
    return;
  }
  // A position that is no number, such as a record's "A1", stays text under the lower-case name.
  const key = counted ? common.toLowerCase() : common;
  const earlier = own(tags, key);
  define(tags, key, typeof earlier === "string" && earlier !== text ? `${earlier}; ${text}` : text);
}

/** Adds a picture. */
export function addTagImage(tags: Tags, image: TagImage): void {
  if (Array.isArray(tags.images)) tags.images.push(image);
  else tags.images = [image];
}

/** The pictures among tags. */
export function tagImages(tags: Tags): readonly TagImage[] {
  return typeof tags.images === "object" ? tags.images : [];
}

/** The name and text of each tag that is not a picture. */
export function tagTexts(tags: Tags): [name: string, text: string][] {
  return Object.entries(tags).flatMap(([name, value]): [string, string][] =>
    typeof value === "string" || typeof value === "number" ? [[name, String(value)]] : [],
  );
}

/** Decodes text up to its first zero, in a format that names no encoding: UTF-8 if it is valid, else Windows-1252. */
export function decodeTagText(data: Uint8Array): string {
  const end = data.indexOf(0);
  const bytes = end < 0 ? data : data.subarray(0, end);
  const text = decodeUtf8(bytes);
  return text.includes("\ufffd") ? decodeWindows1252(bytes) : text;
}

/** UTF-8 bytes. */
export function encodeUtf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}
