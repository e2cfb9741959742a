import { ByteReader } from "@sdk/bytes";
import { addTag, attempt, decodeTagText, parseId3v2, type Tags, type Warn } from "@sdk/codecs";

const TEXT: Readonly<Record<string, string>> = { NAME: "title", AUTH: "artist", "(c) ": "copyright", ANNO: "comment" };

/** Whether a chunk holds tags. */
export const isTagChunk = (id: string): boolean => id in TEXT || id === "COMT" || id.toUpperCase() === "ID3 ";

/** Gathers the tags of a file's chunks. */
export class TagChunks {
  readonly #text: Tags = {};
  #id3: Tags = {};

  /** ID3 wins, as it names its encoding. */
  get tags(): Tags {
    return { ...this.#text, ...this.#id3 };
  }

  add(id: string, data: Uint8Array, warn: Warn): void {
    if (id === "COMT") attempt(() => this.#addComments(new ByteReader(data)), warn);
    else if (TEXT[id]) addTag(this.#text, TEXT[id], decodeTagText(data));
    else this.#id3 = { ...this.#id3, ...parseId3v2(data, warn) };
  }

  #addComments(reader: ByteReader): void {
    for (let count = reader.getUint16BE(); count > 0; count--) {
      reader.skip(6); // The time stamp and the marker.
      const size = reader.getUint16BE();
      addTag(this.#text, "comment", decodeTagText(reader.getData(size)));
      reader.skip(Math.min(size % 2, reader.remaining));
    }
  }
}
