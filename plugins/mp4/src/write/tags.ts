import { tagImages, tagTexts, type Warn } from "@sdk/codecs";
import type { Tags } from "@sdk/flow";
import { INTEGER_TAGS, TAG_NAMES } from "../tag-names.js";
import { type Bytes, box, fullBox, integers, sizeOf, u16, u32, utf8, zeros } from "./box.js";

const IMAGE_TYPES: Readonly<Record<string, number>> = { "image/jpeg": 13, "image/png": 14, "image/bmp": 27 };
/** Positions have items of their own, and the program that wrote the input did not write the output. */
const APART = /^((track|disc)(Number|Count)|encoder|location)$/;

const data = (type: number, value: Bytes): Bytes => box("data", u32(type, 0), value);

function item(name: string, text: string): Bytes {
  const [integerType, [, size] = ["", 0]] = Object.entries(INTEGER_TAGS).find(([, [known]]) => known === name) ?? [];
  if (integerType && /^\d+$/.test(text) && Number(text) < 2 ** (8 * size - 1)) {
    return box(integerType, data(21, integers(size, [Number(text)])));
  }
  const type = name !== "author" && Object.keys(TAG_NAMES).find((known) => TAG_NAMES[known] === name);
  const value = data(1, utf8(text));
  return type
    ? box(type, value)
    : box("----", fullBox("mean", 0, 0, "com.apple.iTunes"), fullBox("name", 0, 0, utf8(name)), value);
}

/** The `udta` box of a movie, with its tags as iTunes items. It is nothing when there are none. */
export function userData(tags: Tags, warn: Warn): Bytes {
  const position = (type: string, name: string, padding: number): Bytes => {
    const [number, count] = [Number(tags[`${name}Number`]) || 0, Number(tags[`${name}Count`]) || 0];
    return number + count > 0 && box(type, data(0, [u16(0, number, count), zeros(padding)]));
  };
  const covers = tagImages(tags).flatMap(({ mime, data: image }) => {
    if (Object.hasOwn(IMAGE_TYPES, mime)) return [data(IMAGE_TYPES[mime]!, image)];
    warn(`MP4 has no place for cover art of type ${mime}`);
    return [];
  });
  const items = [
    tagTexts(tags).map(([name, text]) => !APART.test(name) && item(name, text)),
    position("trkn", "track", 2),
    position("disk", "disc", 0),
    covers.length > 0 && box("covr", covers),
  ];
  const place = typeof tags.location === "string" && utf8(tags.location.slice(0, 1024));
  const content = [
    place && box("©xyz", u16(place.length, 0x15c7), place),
    sizeOf(items) > 0 && fullBox("meta", 0, 0, fullBox("hdlr", 0, 0, u32(0), "mdirappl", zeros(9)), box("ilst", items)),
  ];
  return sizeOf(content) > 0 && box("udta", content);
}
