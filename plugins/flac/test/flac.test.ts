import { probe } from "@sdk/media";
import { readPackets, registry, remuxToBytes } from "@sdk/test-support";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { block, frame, header, variableFrames } from "./build.js";

const runs = { seed: 6, numRuns: 25 };
const SAMPLE = 125_000;
const hex = (data: Uint8Array) => Buffer.from(data).toString("hex");
const contents = async (file: Uint8Array, chunk?: number) =>
  (await readPackets(file, { chunk })).packets.map(({ data }) => hex(data));
const fixed = (count: number, from = 0) =>
  Array.from({ length: count }, (_, n) => frame(n, block(200, from + n), false));
const sizes = fc.array(fc.integer({ min: 16, max: 900 }), { minLength: 2, maxLength: 20 });
const chunks = fc.constantFrom(undefined, 1, 37, 4096);

describe("flacparse", () => {
  test("reads and times blocks of any size, however they arrive", () =>
    fc.assert(
      fc.asyncProperty(sizes, chunks, async (all, chunk) => {
        const frames = variableFrames(all);
        const { packets, warnings } = await readPackets(Buffer.concat([header(16, 900), ...frames]), { chunk });
        expect([packets.map(({ data }) => hex(data)), warnings]).toEqual([frames.map(hex), []]);
        expect(packets.at(-1)!.pts).toBe(SAMPLE * all.slice(0, -1).reduce((a, b) => a + b));
      }),
      runs,
    ));

  test("yields every whole frame of a cut file, and says where it is cut", () =>
    fc.assert(
      fc.asyncProperty(sizes, fc.integer({ min: 1, max: 25 }), chunks, async (all, missing, chunk) => {
        const frames = variableFrames(all);
        const file = Buffer.concat([header(16, 900), ...frames]);
        const { packets, warnings } = await readPackets(file.subarray(0, -missing), { chunk });
        expect(packets.map(({ data }) => hex(data))).toEqual(frames.slice(0, -1).map(hex));
        expect(warnings.map(({ offset }) => offset)).toEqual([file.length - frames.at(-1)!.length]);
      }),
      runs,
    ));

  test("is not misled by samples that look like a frame header", async () => {
    const samples = block(200, 0);
    samples.set(frame(77, block(200, 0), false).subarray(0, 9), 50);
    const frames = fixed(5).with(2, frame(2, samples, false));
    expect(await contents(Buffer.concat([header(200, 200), ...frames]))).toEqual(frames.map(hex));
  });

  test.each([undefined, 1])(
    "loses only a frame whose header is damaged, and keeps time (chunks of %s)",
    async (chunk) => {
      const frames = fixed(5);
      frames[2]![3] = 0x55;
      const { packets, warnings } = await readPackets(Buffer.concat([header(200, 200), ...frames]), { chunk });
      expect(packets.map(({ pts }) => pts! / (200 * SAMPLE))).toEqual([0, 1, 3, 4]);
      expect(warnings).toHaveLength(1);
    },
  );

  test.each([undefined, 1])("keeps ID3 tags out of the frames (chunks of %s)", async (chunk) => {
    const id3v2 = Buffer.from("ID3\x03\0\0\0\0\0\x0cTIT2\0\0\0\x02\0\0\0a");
    const file = Buffer.concat([id3v2, header(200, 200), ...fixed(3), Buffer.from("TAG".padEnd(128, "\0"))]);
    const { packets, warnings } = await readPackets(file, { chunk });
    expect([packets.map(({ data }) => hex(data)), warnings]).toEqual([fixed(3).map(hex), []]);
  });
});

describe("a long file of unknown length", () => {
  const frames = fixed(3000);
  const file = Buffer.concat([header(200, 200), ...frames]);

  test("takes its duration from the last frame", async () => {
    expect((await probe(file, { registry: await registry() })).duration).toBe(3000 * 200 * SAMPLE);
  });

  test.each([1, 100, 1500, 2999])("seeks to frame %i", async (n) => {
    const { packets } = await readPackets(file, { start: n * 200 * SAMPLE, end: (n * 200 + 1) * SAMPLE });
    expect(packets.map(({ pts, data }) => [pts, hex(data)])).toEqual([[n * 200 * SAMPLE, hex(frames[n]!)]]);
  });

  test("is cut into a file whose frames count from zero", async () => {
    const cut = await remuxToBytes(file, "flac", { start: 2000 * 200 * SAMPLE, end: 2200 * 200 * SAMPLE });
    expect(await contents(cut)).toEqual(fixed(200, 2000).map(hex));
    expect(Buffer.from(cut).readUInt32BE(22)).toBe(200 * 200);
  });
});
