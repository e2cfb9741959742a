import { addTag, addTagImage, decodeTagText, id3Genre, imageMime, type Tags, type Warn } from "@sdk/codecs";
import type { Limits } from "@sdk/flow";
import { INTEGER_TAGS, TAG_NAMES } from "../tag-names.js";
import { type Box, children, EMPTY, find, findAll, fourcc, i32, inside, u16, u32 } from "./box.js";
import type { Edit } from "./edit-list.js";

const utf16 = (data: Uint8Array): string => new TextDecoder("utf-16be").decode(data).replace(/\0+$/, "");
const text = (data: Uint8Array): string => (u16(data, 0) === 0xfeff ? utf16(data) : decodeTagText(data));

/** Adds one `data` box of an item, which starts with its type and locale. */
function addValue(tags: Tags, item: string, name: string | undefined, data: Uint8Array): void {
  const type = u32(data, 0);
  const value = data.subarray(8);
  if (item === "covr" || name === "artwork") {
    const mime = imageMime(value);
    if (mime) addTagImage(tags, { mime, data: value, kind: "front-cover" });
  } else if (item === "trkn" || item === "disk")
    addTag(tags, item === "trkn" ? "track" : "disc", `${u16(value, 2)}/${u16(value, 4)}`);
  else if (item === "gnre" && type !== 1) addTag(tags, "genre", id3Genre(u16(value, 0) - 1) ?? "");
  else if (name && (type === 1 || type === 2)) addTag(tags, name, type === 1 ? decodeTagText(value) : utf16(value));
  else if (name && (type === 0 || type === 21 || type === 22) && value.length > 0 && value.length <= 4) {
    addTag(tags, name, i32(value, 0) >> (32 - 8 * value.length));
  }
}

function addItems(tags: Tags, meta: Uint8Array): void {
  // ISO's `meta` starts with a version, and QuickTime's does not.
  const boxes = children(meta, u32(meta, 0) === 0 ? 4 : 0);
  const keys = children(find(boxes, "keys") ?? EMPTY, 8);
  for (const { type, data } of inside(boxes, "ilst")) {
    const parts = children(data);
    const key = type.startsWith("\0\0")
      ? keys[type.charCodeAt(2) * 256 + type.charCodeAt(3) - 1]?.data
      : find(parts, "name")?.subarray(4);
    const name = key
      ? decodeTagText(key).replace(/^com\.apple\.quicktime\./, "")
      : (TAG_NAMES[type] ?? INTEGER_TAGS[type]?.[0]);
    for (const value of findAll(parts, "data")) addValue(tags, type, name, value);
  }
}

/** The tags of a `moov`, and the priming and length that iTunes states among them, in samples. */
export function readTags(moov: readonly Box[], limits: Limits, warn: Warn): { tags: Tags; priming: Edit | undefined } {
  const items: Tags = {};
  const texts: Tags = {};
  const udta = findAll(moov, "udta").flatMap((box) => children(box));
  for (const meta of [...findAll(udta, "meta"), ...findAll(moov, "meta")]) {
    if (meta.length <= limits.maxTagBytes) addItems(items, meta);
    else
      warn(`tags of ${meta.length} bytes are over the limit of ${limits.maxTagBytes} (maxTagBytes), and are skipped`);
  }
  for (const { type, data } of udta) {
    const name = TAG_NAMES[type];
    if (type === "yrrc") addTag(texts, "date", u16(data, 4) || "");
    else if (!name || data.length > limits.maxTagBytes) continue;
    else if (fourcc(data, 4) === "data") addValue(texts, type, name, data.subarray(8, u32(data, 0)));
    else addTag(texts, name, text(type[0] === "©" ? data.subarray(4, 4 + u16(data, 0)) : data.subarray(6)));
  }
  // It describes this file's packets, so it must not travel to another file as a tag.
  const { itunsmpb, ...tags } = { ...texts, ...items };
  const [, delay = 0, , length = 0] =
    typeof itunsmpb === "string"
      ? itunsmpb
          .trim()
          .split(" ")
          .map((hex) => Number.parseInt(hex, 16))
      : [];
  return {
    tags,
    priming:
      delay > 0 && delay < 16384
        ? { shift: -delay, end: length > 0 && length < 2 ** 53 ? length : undefined }
        : undefined,
  };
}
