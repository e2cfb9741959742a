import { probe } from "@sdk/media";
import { readPackets, registry } from "@sdk/test-support";
import fc from "fast-check";
import { expect, test } from "vitest";

type Part = number | string | Uint8Array;
const bytes = (...parts: Part[]) =>
  Buffer.concat(parts.map((part) => (typeof part === "number" ? Buffer.of(part) : Buffer.from(part))));
const be = (n: number, size: number) => Buffer.from(n.toString(16).padStart(2 * size, "0"), "hex");
function tag(type: number, time: number, ...parts: Part[]) {
  const body = bytes(...parts);
  return bytes(type, be(body.length, 3), be(time % 2 ** 24, 3), time >>> 24, 0, 0, 0, body, be(body.length + 11, 4));
}
const flv = (flags: number, ...tags: Uint8Array[]) => bytes("FLV", 1, flags, be(9, 4), be(0, 4), ...tags);
const text = (value: string) => bytes(be(value.length, 2), value);
const times = async (...args: Parameters<typeof readPackets>) =>
  (await readPackets(...args)).packets.map(({ stream, pts, data }) => `${stream.codec} ${pts! / 1e6} ${data.length}`);

/** Screen video of 32 by 16, and 16-bit mono at 11025 Hz. */
const screen = (time: number, key: boolean, size = 0) =>
  tag(9, time, key ? 0x13 : 0x23, 0, 32, 0, 16, Buffer.alloc(size));
const pcm = (time: number) => tag(8, time, 0x36, 1, 2, 3, 4);
const both = [screen(0, true), pcm(0), screen(40, false), pcm(50)];
const BOTH = ["flashsv 0 4", "pcm_s16le 0 4", "flashsv 40 4", "pcm_s16le 50 4"];

test.each([0, 1, 4, 5])("header flags of %i do not decide the streams", async (flags) => {
  const list = async (file: Uint8Array) => (await probe(file, { registry: await registry() })).streams;
  expect(await list(flv(flags, ...both))).toMatchObject([
    { width: 32, height: 16 },
    { sampleRate: 11_025, channels: 1 },
  ]);
  expect(await list(flv(flags, pcm(0)))).toHaveLength(1);
});

test("a clock that starts late is rebased, past 24 bits too", async () => {
  expect(await times(flv(4, pcm(2 ** 24 - 10), pcm(2 ** 24 + 10)))).toEqual(["pcm_s16le 0 4", "pcm_s16le 20 4"]);
});

test("junk between tags is stepped over, in pieces of any size", async () => {
  const property = fc.asyncProperty(
    fc.uint8Array({ minLength: 1 }),
    fc.nat(3),
    fc.integer({ min: 1, max: 30 }),
    async (junk, at, chunk) => {
      const file = flv(5, ...both.toSpliced(at, 0, bytes(0xff, junk)));
      expect(await times(file, { chunk })).toEqual(BOTH);
      expect(await times(file)).toEqual(BOTH);
      expect((await readPackets(file)).warnings).toHaveLength(1);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

test("a cut gives the whole tags before it", async () => {
  for (const lost of [5, 10, 19]) {
    const { packets, warnings } = await readPackets(flv(5, ...both).subarray(0, -lost));
    expect([packets.length, warnings.length]).toEqual([3, 1]);
  }
});

test("damage in onMetaData costs only what follows it", async () => {
  const metadata = tag(
    18,
    0,
    2,
    text("onMetaData"),
    8,
    be(0, 4),
    text("title"),
    2,
    text("Kept"),
    text("bad"),
    10,
    be(2 ** 32 - 1, 4),
  );
  const found = await probe(flv(5, metadata, ...both), { registry: await registry() });
  expect(found).toMatchObject({ tags: { title: "Kept" }, duration: 50e6, warnings: [{ offset: 13 }] });
});

test("Enhanced FLV gives each track of a tag, after any ModEx", async () => {
  const head = (channels: number) => bytes("OpusHead", 1, channels, 0, 0, 0x80, 0xbb, 0, 0, 0, 0, 0);
  const file = flv(
    4,
    tag(8, 0, 0x95, 0x10, "Opus", 0, be(19, 3), head(1), 1, be(19, 3), head(2)),
    tag(8, 0, 0x97, 2, 0, 0, 0, 0x05, 0x11, "Opus", 0, be(2, 3), 0xf8, 1, 1, be(2, 3), 0xfc, 2),
  );
  expect((await readPackets(file)).packets).toMatchObject([
    { stream: { codec: "opus", channels: 1 }, data: Uint8Array.of(0xf8, 1), duration: 20e6 },
    { stream: { codec: "opus", channels: 2 }, data: Uint8Array.of(0xfc, 2), duration: 20e6 },
  ]);
});

test("a seek finds its key frame and reads little of the file", async () => {
  const tags = Array.from({ length: 2000 }, (_, n) => [screen(n * 100, n % 70 === 0, 4000), pcm(n * 100)]);
  const blob = new Blob([flv(5, ...tags.flat())]);
  let read = 0;
  const slice = blob.slice.bind(blob);
  blob.slice = (from = 0, to = blob.size) => {
    read += to - from;
    return slice(from, to);
  };
  const found = await times(blob as never, { start: 150e9, end: 151e9 });
  expect(found.slice(0, 2)).toEqual(["flashsv 147000 4004", "pcm_s16le 147000 4"]);
  expect(read).toBeGreaterThan(0);
  expect(read).toBeLessThan(blob.size / 2);
});
