import { type Packet, probe } from "@sdk/media";
import { readPackets, registry } from "@sdk/test-support";
import fc from "fast-check";
import { expect, test } from "vitest";
import { buildAvi, type Item } from "./build-avi.js";

const of = (stream: number, { packets }: { packets: Packet[] }) =>
  packets.filter((packet) => packet.stream.index === stream).map(({ pts, data }) => [pts! / 1e6, data]);

const video = Array.from(
  { length: 60 },
  (_, n): Item => ({ stream: 0, data: Uint8Array.of(n, 0, 0), key: n % 10 === 0 }),
);
const audio = video.map((_, n): Item => ({ stream: 1, data: new Uint8Array(10).fill(n) }));
const interleaved = video.flatMap((frame, n) => [frame, audio[n]!]);
const timed = (items: Item[], from = 0) => items.map(({ data }, n) => [n * 100, data]).slice(from);

test("every layout gives the same packets, pulled or pushed, and an empty chunk is a dropped frame", async () => {
  const items = fc.array(fc.record({ stream: fc.constantFrom(0 as const, 1 as const), data: fc.uint8Array() }), {
    minLength: 2,
    maxLength: 30,
    size: "max",
  });
  const layout = fc.record({
    index: fc.constantFrom(...(["none", "relative", "absolute", "opendml"] as const)),
    records: fc.boolean(),
  });
  const property = fc.asyncProperty(items, layout, fc.integer({ min: 1, max: 40 }), async (given, how, chunk) => {
    fc.pre(given.some(({ data }) => data.length > 0));
    const clock = [0, 0];
    const expected: unknown[][] = [[], []];
    for (const { stream, data } of given) {
      if (data.length > 0) expected[stream]!.push([clock[stream], data]);
      clock[stream]! += stream ? data.length * 10 : 100;
    }
    const file = buildAvi(given, how);
    for (const result of [await readPackets(file), await readPackets(file, { chunk })]) {
      expect([of(0, result), of(1, result), result.warnings]).toEqual([...expected, []]);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test.each(["relative", "absolute", "opendml"] as const)("a %s index gives key frames and seeks", async (index) => {
  const result = await readPackets(buildAvi(interleaved, { index }), { start: 4.55e9 });
  expect([of(0, result), of(1, result)]).toEqual([timed(video, 40), timed(audio, 40)]);
  expect(result.packets.filter(({ stream, key }) => stream.index === 0 && key).map(({ pts }) => pts)).toEqual([
    4e9, 5e9,
  ]);
});

test("a file that is not interleaved is read in order of time", async () => {
  const { packets } = await readPackets(buildAvi([...video, ...audio], { index: "relative" }));
  expect(packets).toHaveLength(120);
  expect(Math.max(...packets.map(({ pts }, n) => (packets[n - 1]?.pts ?? 0) - pts!))).toBeLessThan(1.5e9);
});

test("an index that does not fit is set aside", async () => {
  const file = buildAvi(interleaved, { index: "relative" });
  file[file.indexOf("idx1") + 16]! += 2;
  const result = await readPackets(file);
  expect([of(0, result), result.warnings.length]).toEqual([timed(video), 1]);
});

test.each(["none", "relative"] as const)("a damaged chunk costs only itself, with index %s", async (index) => {
  const file = buildAvi(interleaved, { index });
  file.write("????", file.indexOf("01wb", 900));
  const result = await readPackets(file);
  expect([of(0, result), of(1, result).length, result.warnings.length]).toEqual([timed(video), 59, 1]);
});

test.each([0, 5, 9])("a cut %i bytes into a chunk gives those before it, with a warning", async (into) => {
  const file = buildAvi(interleaved, { index: "relative" });
  const result = await readPackets(file.subarray(0, file.indexOf("movi") + 4 + 20 * 30 + into));
  expect([result.packets.length, result.warnings.length]).toEqual([40, 1]);
});

test("tags after the index are found", async () => {
  expect((await probe(buildAvi(interleaved, { index: "relative" }), { registry: await registry() })).tags).toEqual({
    title: "Late",
  });
});

test("damage never causes an internal error", async () => {
  const files = [
    buildAvi(interleaved.slice(0, 8), { index: "opendml" }),
    buildAvi(interleaved.slice(0, 8), { index: "relative" }),
  ];
  const property = fc.asyncProperty(
    fc.constantFrom(...files),
    fc.nat(),
    fc.constantFrom(0, 0x7f, 0xff),
    async (file, at, byte) => {
      const from = 12 + (at % (file.length - 16));
      const code = await readPackets(Buffer.from(file).fill(byte, from, from + 4), { start: 0.2e9 }).then(
        () => "",
        (error) => error.code,
      );
      expect(code).not.toBe("internal");
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test.each([100, 1000, 4001])("MP3 in chunks of %i bytes comes out in frames that are evenly timed", async (size) => {
  const frames = Array.from({ length: 40 }, (_, n) =>
    Uint8Array.of(0xff, 0xfb, 0x94, 0x64, ...new Uint8Array(380).fill(n)),
  );
  const sound = Buffer.concat(frames);
  const items = Array.from(
    { length: Math.ceil(sound.length / size) },
    (_, n): Item => ({ stream: 1, data: sound.subarray(n * size, (n + 1) * size) }),
  );
  const result = await readPackets(buildAvi([video[0]!, ...items], { index: "relative", mp3: true }));
  expect(of(1, result)).toEqual(frames.map((data, n) => [n * 24, data]));
});

test("an index that names one chunk over and over is set aside", async () => {
  const items: Item[] = [{ stream: 0, data: new Uint8Array(10_000), key: true }, ...video];
  const file = buildAvi(items, { index: "relative" });
  const entries = file.indexOf("idx1") + 8;
  file.fill(Buffer.from(file.subarray(entries, entries + 16)), entries, entries + 16 * items.length);
  expect(of(0, await readPackets(file))).toEqual(timed(items));
});
