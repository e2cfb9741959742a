import plugin from "@sdk/plugin-typefinders";
import { Detector, type FoundType } from "@sdk/typefind";

export const detector = new Detector([plugin]);
await detector.load();

/** Searches as a user does, except that a typefinder that throws fails the test. */
export const identify = (bytes: Uint8Array): FoundType | undefined =>
  detector.findSync(bytes, {
    onError(error) {
      throw error;
    },
  });

/** The caps of the answer, without the types of the fields. */
export const capsOf = (bytes: Uint8Array): string | undefined =>
  identify(bytes)
    ?.caps.toString()
    .replace(/\(\w+\)/g, "");

/** Joins bytes, and text with one byte a character. */
export const join = (...parts: (Uint8Array | string)[]): Buffer =>
  Buffer.concat(parts.map((part) => (typeof part === "string" ? Buffer.from(part, "latin1") : part)));

/** Seeded random bytes, by xorshift. */
export function noise(length: number, seed = 1): Uint8Array {
  const words = new Uint32Array((length + 3) >> 2);
  for (let i = -8, x = Math.imul(seed, 0x9e3779b1) | 1; i < words.length; i++) {
    x ^= x << 13;
    x ^= x >>> 17;
    x ^= x << 5;
    if (i >= 0) words[i] = Math.imul(x, 0x2545f491) ^ (x >>> 15);
  }
  return new Uint8Array(words.buffer, 0, length);
}

export function id3(body: Uint8Array): Buffer {
  return join(
    "ID3\x03\0\0",
    Uint8Array.from([21, 14, 7, 0], (shift) => (body.length >> shift) & 127),
    body,
  );
}

/** A range reader that counts what it is asked for. */
export function counted(bytes: Uint8Array, size: number | undefined) {
  const reader = {
    size,
    total: 0,
    furthest: 0,
    read(offset: number, length: number) {
      reader.total += length;
      reader.furthest = Math.max(reader.furthest, offset + length);
      return bytes.subarray(offset, offset + length);
    },
  };
  return reader;
}
