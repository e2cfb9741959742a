import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { concatBytes } from "@sdk/bytes";
import * as c from "@sdk/codecs";
import { ffmpeg, has, run, scratch } from "@sdk/test-support";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { parseApeHeader } from "../src/tags/ape.js";
import { parseId3v2Header } from "../src/tags/id3v2.js";
import { encode, latin1 } from "./encode.js";

const folder = scratch();
const read = (name: string) => new Uint8Array(readFileSync(join(folder, name)));
const basic = {
  title: "Étude日本🎵",
  artist: "Ann",
  genre: "Jazz",
  date: "2001-02-03",
  comment: "Hi",
  trackNumber: 3,
  trackCount: 12,
};
const full = { ...basic, albumArtist: "Band", mood: "calm" };
const given = {
  title: basic.title,
  artist: "Ann",
  genre: "Jazz",
  date: basic.date,
  comment: "Hi",
  track: "3/12",
  album_artist: "Band",
  mood: "calm",
};
const METADATA = Object.entries(given)
  .map(([name, value]) => `-metadata ${name}=${value}`)
  .join(" ");

describe.skipIf(!has("ffmpeg", "ffprobe"))("tags and FFmpeg", () => {
  let images: c.TagImage[];
  beforeAll(() => {
    encode(folder, "color=s=16x16", { "cover.png": "-frames:v 1 -update 1" });
    images = [{ mime: "image/png", data: read("cover.png"), kind: "back-cover", description: "Rück" }];
    const cover = [
      "-map",
      "0",
      "-map",
      "1",
      "-c:v",
      "copy",
      "-disposition:v",
      "attached_pic",
      "-metadata:s:v",
      "title=Rück",
      "-metadata:s:v",
      "comment=Cover (back)",
    ];
    const output = (name: string, ...more: string[]) => [...METADATA.split(" "), ...more, join(folder, name)];
    ffmpeg(
      "-f",
      "lavfi",
      "-i",
      "sine=d=0.1",
      "-i",
      join(folder, "cover.png"),
      ...output("3.mp3", ...cover, "-id3v2_version", "3", "-write_id3v1", "1"),
      ...output("4.mp3", ...cover),
      ...output("a.flac", ...cover),
      ...output("a.wav"),
      ...output("a.wv"),
    );
  }, 60_000);

  test.each([
    ["3.mp3", c.parseId3v2],
    ["4.mp3", c.parseId3v2],
    ["a.flac", (data, warn) => c.parseFlacTags(c.parseFlacBlocks(data), warn)],
  ])("%s gives the tags and the picture that FFmpeg was given", (name, parse) => {
    const warn = vi.fn();
    const tags = parse(read(name), warn);
    // FFmpeg stores a Vorbis comment's "comment" as DESCRIPTION.
    expect({ comment: tags.description, ...tags }).toMatchObject({ ...full, images });
    expect(warn).not.toHaveBeenCalled();
  });

  test("ID3v1, APE and RIFF INFO give what they have room for", () => {
    expect(c.parseId3v1(read("3.mp3"))).toMatchObject({ title: basic.title, genre: "Jazz", trackNumber: 3 });
    const ape = read("a.wv");
    expect(c.parseApeTag(ape.subarray(-parseApeHeader(ape, ape.length - 32)!.size))).toMatchObject(full);
    const wav = Buffer.from(read("a.wav"));
    expect(c.parseRiffInfo(wav.subarray(wav.indexOf("INFO"), wav.indexOf("data")))).toMatchObject(basic);
  });

  test("FFmpeg reads the ID3v2 tag and the Vorbis comment that are written", () => {
    const [mp3, flac] = [read("4.mp3"), read("a.flac")];
    const blocks = c.parseFlacBlocks(flac);
    const comment = { type: c.FlacBlockType.VorbisComment, data: c.buildVorbisComment({ ...full, images }) };
    const files = {
      "out.mp3": [c.buildId3v2({ ...full, images }), mp3.subarray(parseId3v2Header(mp3)!.size)],
      "out.flac": [
        latin1("fLaC"),
        c.buildFlacBlocks([blocks[0], comment]),
        flac.subarray(4 + c.buildFlacBlocks(blocks).length),
      ],
    };
    for (const [name, parts] of Object.entries(files)) {
      writeFileSync(join(folder, name), concatBytes(parts));
      const { format, streams } = JSON.parse(
        run("ffprobe", ["-of", "json", "-show_format", "-show_streams", join(folder, name)]).stdout,
      );
      const tags = Object.fromEntries(Object.entries(format.tags).map(([key, value]) => [key.toLowerCase(), value]));
      expect(tags).toMatchObject({ ...given, ...(name === "out.flac" && { track: "3", tracktotal: "12" }) });
      expect(streams[1]).toMatchObject({
        codec_name: "png",
        width: 16,
        tags: { title: "Rück", comment: "Cover (back)" },
      });
    }
  });
});

const char = String.fromCharCode;
const id3 = (version: number, flags: number, body: string) =>
  latin1(`ID3${char(version, 0, flags, 0, 0, body.length >> 7, body.length & 127)}${body}`);
const frame = (id: string, body: string, flags = 0) => `${id}${char(0, 0, 0, body.length, 0, flags)}${body}`;

test.each([
  ["2.2's short frames", id3(2, 0, "TT2\0\0\x03\0HiTCO\0\0\x09\0(17)(RX)"), { title: "Hi", genre: "Rock; Remix" }],
  ["an unsynchronised 2.3 tag", id3(3, 128, "TIT2\0\0\0\x05\0\0\x01\xff\0\xfeA\0"), { title: "A" }],
  ["an unsynchronised 2.4 frame with a length", id3(4, 0, frame("TIT2", "\0\0\0\x03\0\xff\0\xe9", 3)), { title: "ÿé" }],
  ["an extended header", id3(3, 64, `\0\0\0\x06\0\0\0\0\0\0${frame("TALB", "\0A")}`), { album: "A" }],
  [
    "2.3's date in three frames",
    id3(3, 0, frame("TYER", "\x002020") + frame("TDAT", "\x003101") + frame("TIME", "\x001605")),
    { date: "2020-01-31 16:05" },
  ],
  ["several UTF-16BE values", id3(4, 0, frame("TPE1", "\x02\0A\0\0\x01\0")), { artist: "A; Ā" }],
  [
    "2.4 with plain sizes",
    id3(4, 0, frame("TIT2", `\0${"a".repeat(200)}`) + frame("TALB", "\0B")),
    { title: "a".repeat(200), album: "B" },
  ],
])("ID3v2 reads %s", (_, data, tags) => {
  expect(c.parseId3v2(data)).toEqual(tags);
});

test("a bad ID3v2 frame costs only that frame", () => {
  const warn = vi.fn();
  const data = id3(
    3,
    0,
    frame("TIT2", "\x09bad") + frame("TALB", "\0Good") + frame("TPE1", "\0cut short").slice(0, -3),
  );
  expect(c.parseId3v2(data, warn)).toEqual({ album: "Good" });
  expect(warn.mock.calls).toEqual([
    ["The ID3v2 frame TIT2 has an unknown text encoding"],
    ["The ID3v2 frame TPE1 is cut short"],
  ]);
});

test("a bad picture in a Vorbis comment costs only the picture", () => {
  const warn = vi.fn();
  expect(c.parseVorbisComment(c.buildVorbisComment({ metadata_block_picture: "*", title: "A" }), warn).tags).toEqual({
    title: "A",
  });
  expect(warn).toHaveBeenCalledOnce();
});

test("names that Object has are tags like any other", () => {
  const tags = {};
  for (const name of ["__proto__", "CONSTRUCTOR"]) c.addTag(tags, name, "x");
  const entries = [
    ["__proto__", "x"],
    ["constructor", "x"],
  ];
  expect(Object.entries(c.parseId3v2(c.buildId3v2(tags)))).toEqual(entries);
  expect(Object.entries(c.parseVorbisComment(c.buildVorbisComment(tags)).tags)).toEqual(entries);
});

test("RIFF INFO names the tags that it has no place for", () => {
  const warn = vi.fn();
  expect(c.parseRiffInfo(c.buildRiffInfo(full, warn))).toEqual(basic);
  expect(warn.mock.calls).toEqual([["RIFF INFO has no place for these tags: albumArtist, mood"]]);
});

test("genre numbers keep their places", () => {
  expect([0, 79, 125, 147, 191, 255].map(c.id3Genre)).toEqual([
    "Blues",
    "Hard Rock",
    "Dance Hall",
    "Synthpop",
    "Psybient",
    undefined,
  ]);
});

test("languages become ISO 639-2", () => {
  const codes = ["en-US", "DE", "fre", "und", "", "english", "zz"];
  expect(codes.map((code) => c.normalizeLanguage(code))).toEqual([
    "eng",
    "deu",
    "fre",
    undefined,
    undefined,
    undefined,
    undefined,
  ]);
  expect([c.normalizeLanguage("fre", "terminology"), c.normalizeLanguage("de", "bibliographic")]).toEqual([
    "fra",
    "ger",
  ]);
});

test("a muxer's bookkeeping is not a tag", () => {
  const tags = {};
  for (const name of ["MAJOR_BRAND", "handler_name", "DURATION", "BPS-eng", "_STATISTICS_TAGS", "mood"])
    c.addTag(tags, name, "x");
  expect(tags).toEqual({ mood: "x" });
});
