import { ByteWriter, concatBytes } from "@sdk/bytes";
import { decodeLatin1 } from "@sdk/strings";
import { attempt, CodecError, check, type Warn } from "../error.js";
import { hasMagic, magicBytes } from "../magic.js";
import { addFrame, joinDate, TEXT_FRAMES } from "./id3v2-frames.js";
import { pictureType } from "./picture.js";
import { encodeUtf8, type Tags, tagImages, tagTexts } from "./tags.js";

/** The header of an ID3v2 tag. */
export interface Id3v2Header {
  /** 2, 3 or 4, for ID3v2.2 to 2.4. */
  version: number;
  flags: number;
  /** Bytes in the whole tag, with its header and any footer. */
  size: number;
}

function integer(data: Uint8Array, at: number, size: number, radix: 128 | 256): number {
  return data.subarray(at, at + size).reduce((value, byte) => value * radix + byte, 0);
}

/** Reads the 10 bytes of an ID3v2 header, or gives undefined if there is none. */
export function parseId3v2Header(data: Uint8Array, offset = 0): Id3v2Header | undefined {
  if (offset + 10 > data.length || !hasMagic(data, "ID3", offset)) return undefined;
  const [version, flags] = [data[offset + 3]!, data[offset + 5]!];
  if (version === 0xff || data.subarray(offset + 6, offset + 10).some((byte) => byte > 127)) return undefined;
  return { version, flags, size: integer(data, offset + 6, 4, 128) + (version === 4 && flags & 16 ? 20 : 10) };
}

function resynchronise(data: Uint8Array): Uint8Array {
  const out = new Uint8Array(data.length);
  let size = 0;
  for (let i = 0; i < data.length; i++) if (data[i] !== 0 || data[i - 1] !== 0xff) out[size++] = data[i]!;
  return out.subarray(0, size);
}

function frameId(body: Uint8Array, at: number, version: number): string | undefined {
  // Some taggers pad a 2.2 identifier to four bytes.
  return /^[A-Z0-9]{3}(?:[A-Z0-9]|(?=[ \0]?$))/.exec(
    decodeLatin1(body.subarray(at, at + (version === 2 ? 3 : 4))),
  )?.[0];
}

function frameSize(body: Uint8Array, at: number, version: number): number {
  if (version === 2) return integer(body, at + 3, 3, 256);
  const plain = integer(body, at + 4, 4, 256);
  if (version === 3 || plain < 128 || plain & 0x80808080) return plain;
  // Old versions of iTunes wrote 2.4 tags with 2.3's plain sizes.
  const safe = integer(body, at + 4, 4, 128);
  const fits = (size: number): boolean => {
    const end = at + 10 + size;
    return end <= body.length && (!!frameId(body, end, 4) || body.subarray(end, end + 10).every((byte) => byte === 0));
  };
  return !fits(safe) && fits(plain) ? plain : safe;
}

function frameContent(data: Uint8Array, flags: number, tag: Id3v2Header): Uint8Array {
  check(!(flags & (tag.version === 3 ? 0xc0 : 0x0c)), "is compressed or encrypted");
  if (tag.version < 4) return data.subarray(flags & 0x20 ? 1 : 0);
  const content = flags & 2 || tag.flags & 128 ? resynchronise(data) : data;
  return content.subarray((flags & 0x40 ? 1 : 0) + (flags & 1 ? 4 : 0));
}

function readFrames(data: Uint8Array, tags: Tags, warn?: Warn, omit?: (what: string) => void): void {
  const header = parseId3v2Header(data);
  check(header, "The ID3v2 header is damaged");
  const { version, flags } = header;
  check(version >= 2 && version <= 4, `ID3v2.${version} is not supported`);
  check(version > 2 || !(flags & 64), "The ID3v2.2 tag is compressed");
  const stored = data.subarray(10, 10 + integer(data, 6, 4, 128));
  const body = version < 4 && flags & 128 ? resynchronise(stored) : stored;
  const headerSize = version === 2 ? 6 : 10;
  let at = 0;
  if (flags & 64 && !frameId(body, 0, version))
    at = version === 3 ? 4 + integer(body, 0, 4, 256) : integer(body, 0, 4, 128);
  for (let faults = 0; at + headerSize <= body.length && body[at] !== 0 && faults < 100; ) {
    const id = frameId(body, at, version);
    check(id, "The ID3v2 tag has a damaged frame header; the frames after it are lost");
    const start = at + headerSize;
    const frameFlags = version === 2 ? 0 : body[at + 9]!;
    at = start + frameSize(body, at, version);
    check(at <= body.length, `The ID3v2 frame ${id} is cut short`);
    const content = body.subarray(start, at);
    if (content.length === 0) continue;
    if (id === "CHAP") omit?.("the chapters");
    attempt(
      () => addFrame(tags, id, frameContent(content, frameFlags, header)),
      (problem) => {
        faults++;
        warn?.(`The ID3v2 frame ${id} ${problem}`);
      },
    );
  }
}

/**
 * Reads an ID3v2.2, 2.3 or 2.4 tag from its header on. It never throws: what is damaged is left out, with a warning.
 * `omit` hears of chapters, which are not read.
 */
export function parseId3v2(data: Uint8Array, warn?: Warn, omit?: (what: string) => void): Tags {
  const tags: Tags = {};
  attempt(() => readFrames(data, tags, warn, omit), warn);
  joinDate(tags);
  return tags;
}

function syncSafe(size: number): Uint8Array {
  if (size >= 2 ** 28) throw new CodecError("limit", `An ID3v2 tag holds under 256 MiB, not ${size} bytes`);
  return Uint8Array.of(size >> 21, (size >> 14) & 127, (size >> 7) & 127, size & 127);
}

/** Writes an ID3v2.4 tag in UTF-8. A tag that has no frame of its own goes in a TXXX frame. */
export function buildId3v2(tags: Tags): Uint8Array {
  const out = new ByteWriter();
  const put = (id: string, ...parts: Uint8Array[]): void => {
    const content = concatBytes([Uint8Array.of(3), ...parts]);
    out.putFourcc(id).putData(syncSafe(content.length)).putUint16BE(0).putData(content);
  };
  const texts = new Map(tagTexts(tags));
  for (const kind of ["track", "disc"]) {
    const [number, count] = [texts.get(`${kind}Number`), texts.get(`${kind}Count`)];
    if (number && texts.delete(`${kind}Count`)) texts.set(`${kind}Number`, `${number}/${count}`);
  }
  for (const [name, text] of texts) {
    const id = Object.keys(TEXT_FRAMES).find((frame) => TEXT_FRAMES[frame] === name);
    if (id) put(id, encodeUtf8(text));
    else if (name === "comment" || name === "lyrics")
      put(name === "comment" ? "COMM" : "USLT", encodeUtf8(`XXX\0${text}`));
    else put("TXXX", encodeUtf8(`${name}\0${text}`));
  }
  for (const image of tagImages(tags)) {
    const type = String.fromCharCode(pictureType(image));
    put("APIC", encodeUtf8(`${image.mime}\0${type}${image.description ?? ""}\0`), image.data);
  }
  const frames = out.take();
  return concatBytes([magicBytes("ID3\x04\0\0"), syncSafe(frames.length), frames]);
}
