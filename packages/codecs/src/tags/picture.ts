import { ByteReader, ByteWriter } from "@sdk/bytes";
import { decodeUtf8 } from "@sdk/strings";
import { reading } from "../error.js";
import { hasMagic } from "../magic.js";
import { encodeUtf8, type TagImage } from "./tags.js";

/** By the picture type that ID3v2 and FLAC share. */
const KINDS = [
  "other",
  "icon",
  "other-icon",
  "front-cover",
  "back-cover",
  "leaflet",
  "media",
  "lead-artist",
  "artist",
  "conductor",
  "band",
  "composer",
  "lyricist",
  "recording-location",
  "during-recording",
  "during-performance",
  "screen-capture",
  "fish",
  "illustration",
  "band-logo",
  "publisher-logo",
];
const SIGNATURES = [
  ["jpeg", "\xff\xd8\xff", 0],
  ["png", "\x89PNG", 0],
  ["gif", "GIF8", 0],
  ["webp", "WEBP", 8],
  ["bmp", "BM", 0],
] as const;

/** The MIME type of a JPEG, PNG, GIF, WebP or BMP picture, from its first bytes. */
export function imageMime(data: Uint8Array): string | undefined {
  const found = SIGNATURES.find(([, magic, offset]) => hasMagic(data, magic, offset));
  return found && `image/${found[0]}`;
}

/** A picture with an ID3 picture type. Its bytes are trusted over `mime`, which taggers often get wrong. */
export function typedImage(type: number, mime: string, description: string, data: Uint8Array): TagImage {
  const declared = mime.includes("/") ? mime : "application/octet-stream";
  // A copy, so that tags do not keep a block of the input alive.
  const image = { mime: imageMime(data) ?? declared, data: new Uint8Array(data), kind: KINDS[type] ?? "other" };
  return description ? { ...image, description } : image;
}

/** The ID3 picture type of a picture. One of no stated kind is the front cover. */
export function pictureType({ kind = "front-cover" }: TagImage): number {
  return Math.max(KINDS.indexOf(kind), 0);
}

/** Reads a FLAC PICTURE block. */
export function parseFlacPicture(data: Uint8Array): TagImage {
  return reading("picture block", () => {
    const reader = new ByteReader(data);
    const field = (): Uint8Array => reader.getData(reader.getUint32BE());
    const [type, mime, description] = [reader.getUint32BE(), decodeUtf8(field()), decodeUtf8(field())];
    reader.skip(16);
    return typedImage(type, mime, description, field());
  });
}

/** Writes a FLAC PICTURE block. The size and colour depth are written as 0, for unknown. */
export function buildFlacPicture(image: TagImage): Uint8Array {
  const out = new ByteWriter().putUint32BE(pictureType(image));
  for (const text of [image.mime, image.description ?? ""].map(encodeUtf8)) out.putUint32BE(text.length).putData(text);
  return out.fill(0, 16).putUint32BE(image.data.length).putData(image.data).take();
}
