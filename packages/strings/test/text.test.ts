import {
  decodeLatin1,
  decodeText,
  decodeUtf8,
  decodeUtf16,
  decodeUtf32,
  decodeWindows1252,
  detectByteOrderMark,
} from "@sdk/strings";
import { has, run } from "@sdk/test-support";
import fc from "fast-check";
import { expect, test } from "vitest";

const hex = (text: string) => Buffer.from(text, "hex");
const utf32 = (text: string) => Buffer.from(Uint32Array.from(text, (one) => one.codePointAt(0)!).buffer);
const encodings = [
  ["utf-8", (text: string) => Buffer.from(text), decodeUtf8],
  ["utf-16le", (text: string) => Buffer.from(text, "utf16le"), decodeUtf16],
  ["utf-16be", (text: string) => Buffer.from(text, "utf16le").swap16(), decodeUtf16],
  ["utf-32le", utf32, decodeUtf32],
  ["utf-32be", (text: string) => utf32(text).swap32(), decodeUtf32],
] as const;

test.each(encodings)("%s is decoded by its mark, or by name without one", (encoding, encode, decode) => {
  const property = fc.property(fc.string({ unit: "binary" }), (rest) => {
    const text = `a${rest}`;
    const marked = encode(`\ufeff${text}`);
    expect(detectByteOrderMark(marked)).toEqual({ encoding, size: encode("\ufeff").length });
    expect([decodeText(marked, "latin1"), decode(marked), decodeText(encode(text), encoding)]).toEqual([
      text,
      text,
      text,
    ]);
  });
  fc.assert(property, { seed: 20264 });
});

test("text without a mark is big-endian unless told otherwise", () => {
  expect([decodeUtf16(hex("0041")), decodeUtf16(hex("4100"), "le")]).toEqual(["A", "A"]);
  expect([decodeUtf32(hex("00000041")), decodeUtf32(hex("41000000"), "le")]).toEqual(["A", "A"]);
});

test("an empty, terminated UTF-16 string is not taken for UTF-32", () => {
  expect([decodeUtf16(hex("fffe0000")), decodeText(hex("fffe0000"), "utf-16be")]).toEqual(["\0", "\0"]);
});

test("bad bytes become U+FFFD and the rest survives", () => {
  expect(decodeUtf8(hex("41ff42e282"))).toBe("A\ufffdB\ufffd");
  expect(decodeUtf16(hex("d800004100"))).toBe("\ufffdA\ufffd");
  expect(decodeUtf32(hex("001100000000d8000000004100"))).toBe("\ufffd\ufffdA\ufffd");
});

test("Latin-1 of any length decodes as Buffer decodes it", () => {
  const data = Buffer.from(Uint8Array.from({ length: 300_000 }, (_, index) => index));
  expect(decodeLatin1(data) === data.toString("latin1")).toBe(true);
  expect([decodeText(hex("80e9"), "latin1"), decodeText(hex("8081"), "windows-1252")]).toEqual(["\x80é", "€\x81"]);
});

test.skipIf(!has("iconv"))("Windows-1252 decodes as iconv decodes it", () => {
  const unassigned = [0x81, 0x8d, 0x8f, 0x90, 0x9d];
  const input = Uint8Array.from({ length: 256 }, (_, byte) => byte).filter((byte) => !unassigned.includes(byte));
  expect(decodeWindows1252(input)).toBe(run("iconv", ["-f", "CP1252", "-t", "UTF-8"], { input }).stdout);
});
