import { join } from "node:path";
import { probe } from "@sdk/media";
import {
  ffmpeg,
  ffprobePackets,
  has,
  inChunks,
  readPackets,
  registry,
  remuxToBytes,
  run,
  scratch,
} from "@sdk/test-support";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { chunk, fmt, info, joined, ramp, u32, wave } from "./wave-bytes.js";

const samples = ramp(4000);
const plain = wave(fmt(), chunk("data", samples), info("After"));

test("any layout gives its samples, pulled or pushed", async () => {
  const layouts = fc.tuple(
    fc.integer({ min: 1, max: 6 }),
    fc.constantFrom(8, 16, 24, 32),
    fc.integer({ min: 1, max: 700 }),
  );
  const property = fc.asyncProperty(
    layouts,
    fc.nat(9),
    fc.boolean(),
    fc.integer({ min: 1, max: 99 }),
    async ([channels, bits, count], junk, dataFirst, size) => {
      const data = ramp((count * channels * bits) / 8);
      const chunks = [fmt(channels, bits), chunk("JUNK", Buffer.alloc(junk)), chunk("data", data)];
      const file = wave(...(dataFirst ? chunks.toReversed() : chunks), info("x"));
      const [pulled, pushed] = [await readPackets(file), await readPackets(file, { chunk: size })];
      expect(joined(pulled).equals(data)).toBe(true);
      expect(pushed.packets.map(({ pts, data }) => [pts, data.length])).toEqual(
        pulled.packets.map(({ pts, data }) => [pts, data.length]),
      );
      expect([...pulled.warnings, ...pushed.warnings]).toEqual([]);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

test.each([0, 0xffff_ffff, 0x7fff_0000])("a data size of %i means all that follows", async (size) => {
  const file = wave(fmt(), chunk("data", samples, size));
  for (const result of [await readPackets(file), await readPackets(file, { chunk: 1 })]) {
    expect(joined(result).equals(samples)).toBe(true);
    expect(result.warnings).toEqual([]);
  }
});

test("a cut file gives its whole samples and says where it ends", async () => {
  const result = await readPackets(plain.subarray(0, 44 + 1001));
  expect(joined(result)).toEqual(samples.subarray(0, 1000));
  expect(result.warnings).toMatchObject([{ offset: 1044 }]);
});

test("samples beyond a stale size are pointed out", async () => {
  const { warnings } = await readPackets(wave(fmt(), chunk("data", Buffer.alloc(9000), 100)));
  expect(warnings[0]?.message).toContain("ignore-length");
});

test("RIFX is big-endian throughout", async () => {
  const header =
    "52494658 00000028 57415645 666d7420 00000010 00010001 00001f40 00003e80 00020010 64617461 00000004 01020304";
  const { packets } = await readPackets(Buffer.from(header.replaceAll(" ", ""), "hex"));
  expect(packets).toMatchObject([
    { stream: { codec: "pcm_s16be", sampleRate: 8000 }, data: Uint8Array.of(1, 2, 3, 4) },
  ]);
});

test("an odd chunk may lack its padding", async () => {
  const file = wave(fmt(), Buffer.from("JUNK"), u32(1), Buffer.of(0), chunk("data", samples));
  expect(joined(await readPackets(file)).equals(samples)).toBe(true);
});

test("tags after the samples are found in a file, and in a pipe once it is read", async () => {
  expect((await probe(plain, { registry: await registry() })).tags).toEqual({ title: "After" });
  expect((await probe(inChunks(plain, 7), { registry: await registry(), count: true })).tags).toEqual({
    title: "After",
  });
});

test("a seek lands on the sample", async () => {
  const result = await readPackets(plain, { start: 1234 * 125_000 });
  expect(result.packets[0]?.pts).toBe(1234 * 125_000);
  expect(joined(result)).toEqual(samples.subarray(2468));
});

test("a damaged header gives a result or a named error", async () => {
  const property = fc.asyncProperty(
    fc.integer({ min: 12, max: 43 }),
    fc.constantFrom(0, 1, 0x55, 0xff),
    async (at, byte) => {
      const code = await readPackets(Buffer.from(plain).fill(byte, at, at + 2)).then(
        () => "read",
        (error) => error.code,
      );
      expect(["read", "malformed", "truncated", "unsupported"]).toContain(code);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 80 });
});

describe.skipIf(!has("ffmpeg"))("files that FFmpeg writes", () => {
  const folder = scratch();
  const write = (name: string, ...options: string[]) => {
    ffmpeg("-f", "lavfi", "-i", "sine=d=0.7:r=32000", "-metadata", "title=Süß", ...options, join(folder, name));
    return join(folder, name);
  };

  test.each([
    ["pcm_s24le", "-ac", "6"],
    ["pcm_f64le", "-rf64", "always"],
    ["pcm_mulaw"],
    ["adpcm_ms", "-ac", "2"],
    ["adpcm_ima_wav"],
    ["adpcm_yamaha"],
  ])("%s", async (codec, ...options) => {
    const path = write(`${codec}.wav`, "-c:a", codec, ...options);
    const result = await readPackets(path);
    expect(joined(result).equals(ffmpeg("-i", path, "-map", "0", "-c", "copy", "-f", "data", "-").bytes)).toBe(true);
    const decoded = ffmpeg("-i", path, "-ac", "1", "-f", "u8", "-").bytes.length;
    const last = result.packets.at(-1)!;
    expect(last.pts! + last.duration!).toBe(decoded * 31_250);
    const { streams, tags, duration } = await probe(path, { registry: await registry() });
    expect([streams[0]?.codec, tags.title]).toEqual([codec, "Süß"]);
    expect(duration! / 1e9).toBeCloseTo(
      Number(run("ffprobe", ["-show_entries", "format=duration", "-of", "csv=p=0", path]).stdout),
      3,
    );
  });

  test("raw AAC, which has lost its packet bounds, is listed and refused for remuxing", async () => {
    const path = write("aac.wav", "-c:a", "aac");
    expect((await probe(path, { registry: await registry() })).streams).toMatchObject([{ codec: "aac" }]);
    await expect(remuxToBytes(path, "mp4")).rejects.toThrow(/aac/);
  });

  test.each([["libmp3lame", "-q:a", "4"], ["ac3"]])("%s comes out in frames, also after a seek", async (...codec) => {
    const path = write(`${codec[0]}.wav`, "-c:a", ...codec);
    const frames = ffprobePackets(path).map(({ size, pts }) => [size, Math.round(pts! * 1000)]);
    const read = async (options = {}) =>
      (await readPackets(path, options)).packets.map(({ data, pts }) => [data.length, pts! / 1e6]);
    expect(await read()).toEqual(frames);
    expect(await read({ chunk: 5 })).toEqual(frames);
    expect(await read({ start: 0.3e9 })).toEqual(frames.slice(frames.findLastIndex(([, time]) => time! <= 300)));
  });
});
