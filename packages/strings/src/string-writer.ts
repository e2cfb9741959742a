import { BoundsError, ByteWriter, decodeUnicode } from "@sdk/bytes";
import { resolveIndex } from "./indexing.js";
import { fromCodeUnits } from "./text.js";

/**
 * Builds a string from code points and strings. Lengths and indexes count code points, so an astral character
 * is one. A call that fails throws a `BoundsError` and changes nothing.
 */
export class StringWriter {
  /** The text in UTF-16LE. */
  private readonly store = new ByteWriter();
  /** The index of each astral character, which takes two units in the store. */
  private readonly astral: number[] = [];
  private hasLoneSurrogate = false;

  /** The number of code points. */
  get length(): number {
    return this.store.size / 2 - this.astral.length;
  }

  /** Appends one code point, from 0 to 0x10ffff. */
  append(codePoint: number): void {
    if (Number.isInteger(codePoint) && codePoint >= 0 && codePoint < 0xd800) this.store.putUint16LE(codePoint);
    else this.appendHigh(codePoint);
  }

  /** Appends a string. */
  write(text: string): void {
    if (typeof text !== "string") throw new TypeError(`Expected a string, not ${typeof text}`);
    this.store.ensureFreeSpace(text.length * 2);
    for (let at = 0; at < text.length; at++) {
      const codePoint = text.codePointAt(at)!;
      this.append(codePoint);
      if (codePoint > 0xffff) at++;
    }
  }

  /** Gives the code point at an index, which counts from the end when negative. */
  get(index: number): number {
    const { store, astral } = this;
    const wanted = resolveIndex(index, this.length);
    let before = 0;
    for (let high = astral.length; before < high; ) {
      const middle = (before + high) >>> 1;
      if (astral[middle]! < wanted) before = middle + 1;
      else high = middle;
    }
    store.pos = (wanted + before) * 2;
    let codePoint = store.getUint16LE();
    if (astral[before] === wanted) codePoint = 0x10000 + ((codePoint & 0x3ff) << 10) + (store.getUint16LE() & 0x3ff);
    store.pos = store.size;
    return codePoint;
  }

  /** Gives the contents. */
  getValue(): string {
    const data = this.store.data;
    if (!this.hasLoneSurrogate) return decodeUnicode(data, "utf-16le");
    // A decoder would replace them with U+FFFD.
    return fromCodeUnits(new Uint16Array(data.length / 2).map((_, at) => data[at * 2]! | (data[at * 2 + 1]! << 8)));
  }

  /** Gives the contents, as `getValue` does. */
  toString(): string {
    return this.getValue();
  }

  private appendHigh(codePoint: number): void {
    if (!(Number.isInteger(codePoint) && codePoint >= 0 && codePoint <= 0x10ffff)) {
      throw new BoundsError("bad-value", `A code point must be an integer from 0 to 0x10ffff, not ${codePoint}`);
    }
    if (codePoint <= 0xffff) {
      this.store.putUint16LE(codePoint);
      if (codePoint < 0xe000) this.hasLoneSurrogate = true;
      return;
    }
    const index = this.length;
    this.store.putInt32LE((0xd7c0 + (codePoint >> 10)) | ((0xdc00 + (codePoint & 0x3ff)) << 16));
    this.astral.push(index);
  }
}
