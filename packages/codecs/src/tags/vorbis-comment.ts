import { ByteReader, ByteWriter } from "@sdk/bytes";
import { decodeLatin1, decodeUtf8 } from "@sdk/strings";
import { type FlacBlock, FlacBlockType } from "../audio/flac-metadata.js";
import { attempt, CodecError, reading, type Warn } from "../error.js";
import { buildFlacPicture, parseFlacPicture } from "./picture.js";
import { addTag, addTagImage, encodeUtf8, own, type Tags, tagImages, tagTexts } from "./tags.js";

const PICTURE = "METADATA_BLOCK_PICTURE";
const NAMES: Readonly<Record<string, string>> = { trackCount: "TRACKTOTAL", discCount: "DISCTOTAL" };

function decodeBase64(text: string): Uint8Array {
  let binary: string;
  try {
    binary = atob(text);
  } catch (cause) {
    throw new CodecError("malformed", "A picture in the Vorbis comment is not valid base64", { cause });
  }
  const data = new Uint8Array(binary.length);
  for (let i = 0; i < data.length; i++) data[i] = binary.charCodeAt(i);
  return data;
}

function addField(tags: Tags, field: string): void {
  const split = field.indexOf("=");
  if (split < 1) throw new CodecError("malformed", "A field of the Vorbis comment has no name");
  const [name, value] = [field.slice(0, split), field.slice(split + 1)];
  if (name.toUpperCase() === PICTURE) addTagImage(tags, parseFlacPicture(decodeBase64(value)));
  else addTag(tags, name, value);
}

/** Reads a Vorbis comment from its vendor length on, that is, after any "\x03vorbis" or "OpusTags". It never throws. */
export function parseVorbisComment(data: Uint8Array, warn?: Warn): { vendor: string; tags: Tags } {
  const comment = { vendor: "", tags: {} };
  const reader = new ByteReader(data);
  const text = (): string => decodeUtf8(reader.getData(reader.getUint32LE()));
  const readAll = (): void => {
    comment.vendor = text();
    for (let count = reader.getUint32LE(), faults = 0; count > 0 && faults < 100; count--) {
      const field = text();
      attempt(
        () => field && addField(comment.tags, field),
        (message) => {
          faults++;
          warn?.(message);
        },
      );
    }
  };
  attempt(() => reading("Vorbis comment", readAll), warn);
  return comment;
}

/** Writes a Vorbis comment with no prefix or framing bit. Characters that a name cannot hold become underscores. */
export function buildVorbisComment(tags: Tags, vendor = "media-sdk"): Uint8Array {
  const fields = [
    ...tagTexts(tags).map(
      ([name, text]) => `${own(NAMES, name) ?? name.replace(/[^ -<>-}]/g, "_").toUpperCase()}=${text}`,
    ),
    ...tagImages(tags).map((image) => `${PICTURE}=${btoa(decodeLatin1(buildFlacPicture(image)))}`),
  ];
  const name = encodeUtf8(vendor);
  const out = new ByteWriter().putUint32LE(name.length).putData(name).putUint32LE(fields.length);
  for (const field of fields.map(encodeUtf8)) out.putUint32LE(field.length).putData(field);
  return out.take();
}

/** The tags in FLAC's comment and picture blocks. */
export function parseFlacTags(blocks: readonly FlacBlock[], warn?: Warn): Tags {
  const comment = blocks.find(({ type }) => type === FlacBlockType.VorbisComment);
  const tags = comment ? parseVorbisComment(comment.data, warn).tags : {};
  for (const { type, data } of blocks) {
    if (type === FlacBlockType.Picture) attempt(() => addTagImage(tags, parseFlacPicture(data)), warn);
  }
  return tags;
}

/** A comment block, and a picture block for each picture. */
export function buildFlacTags(tags: Tags, vendor?: string): FlacBlock[] {
  return [
    { type: FlacBlockType.VorbisComment, data: buildVorbisComment({ ...tags, images: undefined }, vendor) },
    ...tagImages(tags).map((image) => ({ type: FlacBlockType.Picture, data: buildFlacPicture(image) })),
  ];
}
