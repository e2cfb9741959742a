import { probe } from "@sdk/media";
import { inChunks, readPackets, registry, remuxToBytes } from "@sdk/test-support";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { adtsFrame, ape, eac3Frame, freeFormatFrame, id3v1, id3v2, lyrics3, mp3Frame } from "./frames.js";

const runs = { seed: 6, numRuns: 25 };
const many = <T>(count: number, make: (n: number) => T) => Array.from({ length: count }, (_, n) => make(n));
const hex = (data: Uint8Array) => Buffer.from(data).toString("hex");
const contents = async (file: Uint8Array, chunk?: number) =>
  (await readPackets(file, { chunk })).packets.map(({ data }) => hex(data));
const varied = (count: number) => many(count, (n) => mp3Frame(1 + ((n * n) % 13), n));

const streams = fc.oneof(
  fc.array(fc.integer({ min: 1, max: 14 }), { minLength: 12, maxLength: 40 }).map((all) => all.map(mp3Frame)),
  fc.array(fc.integer({ min: 8, max: 900 }), { minLength: 12, maxLength: 40 }).map((all) => all.map(adtsFrame)),
  fc
    .array(fc.integer({ min: 10, max: 200 }), { minLength: 12, maxLength: 40 })
    .map((all) => all.map((words, n) => Buffer.concat([eac3Frame(2 * words, false, n), eac3Frame(40, true, n)]))),
);
const chunks = fc.constantFrom(undefined, 1, 7, 188, 5000);

describe("framing", () => {
  test("gives back the frames of a stream, however it arrives", () =>
    fc.assert(
      fc.asyncProperty(streams, chunks, async (frames, chunk) => {
        expect(await contents(Buffer.concat(frames), chunk)).toEqual(frames.map(hex));
      }),
      runs,
    ));

  test("steps over junk between frames, and says where it is", () =>
    fc.assert(
      fc.asyncProperty(
        streams,
        fc.uint8Array({ minLength: 1, maxLength: 300 }),
        chunks,
        async (frames, bytes, chunk) => {
          const before = Buffer.concat(frames.slice(0, 8));
          const file = Buffer.concat([before, Buffer.from("?"), bytes, ...frames.slice(8)]);
          const { packets, warnings } = await readPackets(file, { chunk });
          expect(packets.map(({ data }) => hex(data))).toEqual(frames.map(hex));
          expect(warnings.map(({ offset }) => offset)).toEqual([before.length]);
        },
      ),
      runs,
    ));

  test("finds the same packets in a damaged stream whether it pulls or is pushed", () =>
    fc.assert(
      fc.asyncProperty(
        streams,
        fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 0xff, 0x0b, 0x49))),
        async (frames, edits) => {
          const tail = Buffer.concat(frames);
          for (const [at, byte] of edits) tail[at % tail.length] = byte;
          const file = Buffer.concat([...frames, tail]);
          expect(await contents(file, 13)).toEqual(await contents(file));
        },
      ),
      runs,
    ));

  test.each([undefined, 1])("leaves out only the frame that has lost bytes (chunks of %s)", async (chunk) => {
    const frames = varied(20);
    const file = Buffer.concat(frames.with(10, frames[10]!.subarray(0, -30)));
    expect(await contents(file, chunk)).toEqual(frames.toSpliced(10, 1).map(hex));
  });

  test.each([undefined, 1])("leaves out a cut frame, though a tag fills its place (chunks of %s)", async (chunk) => {
    const whole = Buffer.concat(varied(12));
    const file = Buffer.concat([whole, mp3Frame(1).subarray(0, 50), id3v1("a", "b")]);
    const { packets, warnings } = await readPackets(file, { chunk });
    expect(packets).toHaveLength(12);
    expect(warnings).toMatchObject([{ message: expect.stringContaining("cut short"), offset: whole.length }]);
  });

  test("measures free-format frames", async () => {
    const frames = many(20, (n) => freeFormatFrame(1300, n % 3 === 0, n));
    const file = Buffer.concat([...many(8, (n) => freeFormatFrame(1300, false, n)), ...frames]);
    expect((await contents(file)).slice(8)).toEqual(frames.map(hex));
  });

  test("counts the channels of dependent substreams", async () => {
    const file = Buffer.concat(many(12, (n) => [eac3Frame(200, false, n), eac3Frame(40, true, n)]).flat());
    const { streams: found, duration } = await probe(file, { registry: await registry() });
    expect([found[0]?.codec, found[0]?.channels, duration]).toEqual(["eac3", 8, 12 * 32e6]);
  });
});

describe("tags", () => {
  const around = [ape("Genre", "Dub"), lyrics3, id3v1("Short", "Album")];
  const file = Buffer.concat([id3v2("TIT2", "Title"), id3v2("TPE1", "Artist"), ...varied(12), ...around]);
  const tags = { title: "Title", artist: "Artist", genre: "Dub", album: "Album" };

  test.each([0, 1])("are read from both ends, and are not junk (chunks of %s)", async (chunk) => {
    const found = await probe(chunk ? inChunks(file, chunk) : file, { registry: await registry(), count: true });
    expect([found.tags, found.warnings, found.streams[0]?.packets]).toEqual([tags, [], 12]);
  });

  test("are written to an MP3 file, whose Xing frame is not a packet", async () => {
    const copy = await remuxToBytes(file, "mp3");
    expect(Buffer.from(copy).includes("Xing")).toBe(true);
    expect((await probe(copy, { registry: await registry() })).tags).toEqual(tags);
    expect(await contents(copy)).toEqual(varied(12).map(hex));
  });
});

describe.each([
  ["constant", many(4000, (n) => mp3Frame(5, n))],
  ["variable", varied(4000)],
])("a %s bit rate", (_name, frames) => {
  const file = Buffer.concat(frames);

  test.each([0, 1, 1234, 3999])("seeks to exactly frame %i", async (n) => {
    const { packets } = await readPackets(file, { start: n * 24e6 + 5e6, end: n * 24e6 + 20e6 });
    expect(packets.map(({ pts, data }) => [pts, hex(data)])).toEqual([[n * 24e6, hex(frames[n]!)]]);
  });

  test("has a duration without a header", async () => {
    const { duration } = await probe(file, { registry: await registry() });
    expect(duration! / 96e9).toBeCloseTo(1, 1);
  });
});
