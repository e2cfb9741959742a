import { ByteReader } from "@sdk/bytes";
import { decodeUtf8 } from "@sdk/strings";
import { attempt, check, reading, type Warn } from "../error.js";
import { hasMagic, viewOf } from "../magic.js";
import { typedImage } from "./picture.js";
import { addTag, addTagImage, type Tags } from "./tags.js";

/** The header or the footer of an APE tag. */
export interface ApeHeader {
  /** Bytes in the whole tag, with its header and footer. */
  size: number;
  items: number;
  isFooter: boolean;
}

/** Reads the 32 bytes of an APE tag's header or footer, or gives undefined if there is none. */
export function parseApeHeader(data: Uint8Array, offset = 0): ApeHeader | undefined {
  if (offset + 32 > data.length || !hasMagic(data, "APETAGEX", offset)) return undefined;
  const field = (at: number): number => viewOf(data).getUint32(offset + at, true);
  const flags = field(8) < 2000 ? 0 : field(20) >>> 29;
  const size = field(12) + (flags & 5 ? 32 : 0);
  return size < 32 ? undefined : { size, items: field(16), isFooter: !(flags & 1) };
}

function readItems(data: Uint8Array, tags: Tags): void {
  const header = parseApeHeader(data);
  const found = header ?? parseApeHeader(data, data.length - 32);
  check(found, "The APE tag has no header or footer");
  const reader = new ByteReader(data.subarray(header ? 32 : 0));
  for (let item = 0; item < found.items; item++) {
    const [size, type, name] = [reader.getUint32LE(), (reader.getUint32LE() >> 1) & 3, reader.getStringUtf8()];
    const value = reader.getData(size);
    if (type !== 1) for (const text of decodeUtf8(value).split("\0", 1000)) addTag(tags, name, text);
    else if (/^cover art/i.test(name)) {
      // A file name comes before the picture.
      const kind = /front/i.test(name) ? 3 : /back/i.test(name) ? 4 : 0;
      addTagImage(tags, typedImage(kind, "", "", value.subarray(value.indexOf(0) + 1)));
    }
  }
}

/** Reads a whole APEv1 or APEv2 tag. It never throws: what is damaged is left out, with a warning. */
export function parseApeTag(data: Uint8Array, warn?: Warn): Tags {
  const tags: Tags = {};
  attempt(() => reading("APE tag", () => readItems(data, tags)), warn);
  return tags;
}
