import { join } from "node:path";
import { probe } from "@sdk/media";
import { ffmpeg, has, inChunks, readPackets, registry, remuxToBytes, scratch } from "@sdk/test-support";
import fc from "fast-check";
import { describe, expect, test } from "vitest";

function chunk(id: string, ...parts: (Uint8Array | string)[]) {
  const data = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const size = Buffer.from(Uint32Array.of(data.length).buffer).swap32();
  return Buffer.concat([Buffer.from(id), size, data, Buffer.alloc(data.length % 2)]);
}
/** 8-bit mono at 8000 Hz. */
const comm = (frames: number) =>
  chunk("COMM", Buffer.from(`0001${frames.toString(16).padStart(8, "0")}0008400bfa00000000000000`, "hex"));
const ssnd = (data: Uint8Array, offset = 0) =>
  chunk("SSND", Buffer.of(0, 0, 0, offset), Buffer.alloc(4 + offset), data);
const samplesOf = async (...args: Parameters<typeof readPackets>) =>
  Buffer.concat((await readPackets(...args)).packets.map(({ data }) => data));

const sound = Buffer.from(Array.from({ length: 1000 }, (_, n) => n % 241));
const file = chunk("FORM", "AIFF", comm(1000), ssnd(sound));

test("chunks may come in any order, from a file or a pipe", async () => {
  const order = fc.shuffledSubarray([0, 1, 2], { minLength: 3 });
  const property = fc.asyncProperty(
    order,
    fc.integer({ min: 1, max: 1000 }),
    fc.nat(5),
    fc.integer({ min: 1, max: 50 }),
    async (places, count, offset, size) => {
      const data = sound.subarray(0, count);
      const chunks = [comm(count), ssnd(data, offset), chunk("NAME", "odd")];
      const bytes = chunk("FORM", "AIFF", ...places.map((place) => chunks[place]!));
      expect(
        [await samplesOf(bytes), await samplesOf(bytes, { chunk: size })].map((read) => read.equals(data)),
      ).toEqual([true, true]);
      for (const input of [bytes, inChunks(bytes, size)]) {
        const found = await probe(input, { registry: await registry(), count: true });
        expect(found).toMatchObject({ duration: count * 125_000, tags: { title: "odd" }, warnings: [] });
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 20 });
});

test("padding after the frames that COMM counts is trimmed", async () => {
  const wav = await remuxToBytes(chunk("FORM", "AIFF", comm(901), ssnd(sound)), "wav");
  expect(await samplesOf(wav)).toEqual(Buffer.from(sound.subarray(0, 901).map((sample) => sample ^ 0x80)));
});

test("a cut file gives what is there, with a warning", async () => {
  expect(await samplesOf(file.subarray(0, -99))).toEqual(sound.subarray(0, -99));
  expect((await readPackets(file.subarray(0, -99))).warnings).toMatchObject([{ offset: file.length - 99 }]);
});

test("a seek lands on the sample", async () => {
  expect(await samplesOf(file, { start: 777 * 125_000 + 100_000 })).toEqual(sound.subarray(777));
});

test("no byte of the header can cause an internal error", async () => {
  for (let at = 12; at < 54; at++) {
    for (const byte of [0, 0xff]) {
      const outcome = await readPackets(Buffer.from(file).fill(byte, at, at + 1)).catch((error) => error);
      expect(outcome.code ?? "read").toMatch(/^(read|malformed|truncated|unsupported)$/);
    }
  }
});

describe.skipIf(!has("ffmpeg"))("files that FFmpeg writes", () => {
  const path = join(scratch(), "tone.aiff");
  const tone = ["-f", "lavfi", "-i", "sine=d=0.32:r=22000", "-ac", "2"];

  test.each(["pcm_s24be", "pcm_s16le", "pcm_u8", "pcm_f32be", "pcm_f64be", "pcm_alaw", "pcm_mulaw", "adpcm_ima_qt"])(
    "%s",
    async (codec) => {
      ffmpeg(...tone, "-c:a", codec, "-write_id3v2", "1", "-metadata", "album=Øre", "-metadata", "comment=Hum", path);
      expect(
        (await samplesOf(path)).equals(ffmpeg("-i", path, "-map", "0", "-c", "copy", "-f", "data", "-").bytes),
      ).toBe(true);
      expect(await probe(path, { registry: await registry() })).toMatchObject({
        duration: 0.32e9,
        tags: { album: "Øre", comment: "Hum" },
        streams: [{ codec, sampleRate: 22_000, channels: 2 }],
      });
    },
  );

  test("to a pipe, with no sizes", async () => {
    const read = await samplesOf(ffmpeg(...tone, "-f", "aiff", "-").bytes, { chunk: 333 });
    expect(read.equals(ffmpeg(...tone, "-f", "s16be", "-").bytes)).toBe(true);
  });
});
