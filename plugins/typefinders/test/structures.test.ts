import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { capsOf, id3, identify, join, noise } from "./identify.js";

function box(type: string, body = "") {
  const bytes = join("\0\0\0\0", type, body);
  bytes.writeUInt32BE(bytes.length);
  return bytes;
}

it.each([
  ["heic", "mif1", "image/heic"],
  ["mif1", "mif1heic", "image/heic"],
  ["mif1", "miafavif", "image/avif"],
  ["mif1", "mif1", "image/heif"],
  ["MSNV", "MSNVmp42", "video/mp4"],
  ["zzzz", "", "video/mp4"],
  ["M4B ", "isom", "audio/mp4"],
])("takes the brand %s with %s for %s", (major, compatible, mime) => {
  expect(identify(box("ftyp", `${major}\0\0\0\0${compatible}`))).toMatchObject({ mime, probability: 100 });
});

it("knows lone segments and QuickTime with no brand", () => {
  const moof = box("moof", "\0\0\0\x10mfhd\0\0\0\0\0\0\0\x01");
  for (const before of ["", box("styp", "msdh\0\0\0\0"), box("sidx", "\0\0\0\0"), box("emsg", "\0\0\0\0")]) {
    expect(capsOf(join(before, moof))).toBe("video/quicktime, variant=iso-fragmented");
  }
  expect(identify(join(box("wide"), box("mdat", "abc"), box("moov")))).toMatchObject({
    extension: "mov",
    probability: 100,
  });
});

it("follows free-format MP3, whose headers give no length", () => {
  const frames = Array.from({ length: 8 }, (_, i) =>
    join(
      "\xff\xfb\0\0",
      noise(1300, i + 1).map((byte) => byte & 127),
    ),
  );
  expect(capsOf(join(...frames))).toBe("audio/mpeg, mpegversion=1, layer=3");
});

it("does not believe one MP3 header", () => {
  expect(identify(join("\xff\xfb\x90\0", noise(5000)))).toBeUndefined();
});

it("names a tag that has nothing known with it", () => {
  expect(capsOf(id3(noise(100)))).toBe("application/x-id3");
  expect(capsOf(id3(noise(100)).subarray(0, 50))).toBe("application/x-id3");
  expect(capsOf(join(noise(900), "TAG", new Uint8Array(125)))).toBe("application/x-id3");
});

function member(name: string, content: string) {
  const header = Buffer.alloc(30);
  header.write("PK\x03\x04", "latin1");
  header.writeUInt32LE(content.length, 18);
  header.writeUInt16LE(name.length, 26);
  return join(header, name, content);
}

it("tells ZIP packages apart", () => {
  expect(identify(member("mimetype", "application/epub+zip"))?.extension).toBe("epub");
  expect(identify(join(member("[Content_Types].xml", "<a/>"), member("xl/workbook.xml", "")))?.extension).toBe("xlsx");
  expect(identify(member("notes.txt", "word/"))?.extension).toBe("zip");
});

it("knows what zlib writes", () => {
  expect(identify(gzipSync("text"))?.mime).toBe("application/gzip");
});
