import { describe, expect, it } from "vitest";
import { identify, join } from "./identify.js";

const XML = '<?xml version="1.0"?>\n';
const SAMPLES = [
  ["application/x-subrip", "1\n00:00:01,000 --> 00:00:02,000\nUn café\n"],
  ["text/vtt", "WEBVTT\n\n00:01.000 --> 00:02.000\nUn café\n"],
  ["text/x-ssa", "[Script Info]\nTitle: café\nScriptType: v4.00+\n"],
  ["application/vnd.apple.mpegurl", "#EXTM3U\n# café\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\na.ts\n"],
  ["audio/x-mpegurl", "#EXTM3U\n#EXTINF:4,café\na.mp3\n"],
  ["application/ttml+xml", `${XML}<tt:tt xmlns:tt="http://www.w3.org/ns/ttml"><tt:body>café</tt:body></tt:tt>`],
  ["application/dash+xml", `${XML}<!-- café <svg> -->\n<MPD\n type="static"></MPD>`],
  ["image/svg+xml", `<!-- ${"café ".repeat(1500)}-->\n<!DOCTYPE svg [ <!ENTITY a "<b>"> ]>\n<svg/>`],
  ["text/html", "<!DOCTYPE html>\n<title>café</title><svg></svg>"],
  ["application/xml", `${XML}<menu><svg/>café</menu>`],
  ["text/plain", "The free café serves ID3, RIFF and OggS.\n"],
] as const;

const utf32 = (text: string) => new Uint8Array(Uint32Array.from(text, (c) => c.codePointAt(0)!).buffer);
const SAVED: Record<string, (text: string) => Uint8Array> = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-8 with a mark": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16LE": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "UTF-16LE with no mark": (text) => Buffer.from(text, "utf16le"),
  "UTF-16BE with no mark": (text) => Buffer.from(text, "utf16le").swap16(),
  "UTF-32LE": (text) => utf32(`\ufeff${text}`),
  "Latin-1": (text) => Buffer.from(text, "latin1"),
};

describe.each(Object.entries(SAVED))("text saved as %s", (_, save) => {
  it.each(SAMPLES)("is %s with any line ends and leading blank lines", (mime, text) => {
    for (const lineEnd of ["\n", "\r\n", "\r"]) {
      for (const lead of ["", "\n \n"])
        expect(identify(save((lead + text).replaceAll("\n", lineEnd)))?.mime).toBe(mime);
    }
  });
});

it.each([
  "ID3",
  "BM",
  "MZ",
  "FLV",
  "ADIF",
  "MAC ",
  "fLaC",
  "OggS",
  "FORM",
  "FWS",
  "The moov",
  "The mdat",
  "true",
  "P1",
])("takes prose that starts with %s for text", (word) =>
  expect(identify(join(word, " is how this sentence happens to begin.\n"))?.mime).toBe("text/plain"),
);

it("takes lines of 188 bytes that start with G for text", () => {
  expect(identify(join(`${"Good morning".padEnd(187, ".")}\n`.repeat(20)))?.mime).toBe("text/plain");
});

it("takes UTF-16 for text even where its marks are spaced like MPEG audio frames", () => {
  // FF FE 10 4E is layer I at 32 kbit/s and 44.1 kHz, with frames of 32 bytes.
  const bytes = Buffer.from(`\ufeff\u4e10${"字".repeat(13)}\n`.repeat(30), "utf16le");
  expect(identify(bytes)?.caps.name).toBe("text/utf-16");
});
