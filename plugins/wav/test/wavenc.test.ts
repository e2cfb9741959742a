import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { probe, remux } from "@sdk/media";
import { cli, ffmpeg, has, readPackets, registry, remuxToBytes, run, scratch } from "@sdk/test-support";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { chunk, fmt, info, joined, ramp, wave } from "./wave-bytes.js";

const folder = scratch();

test("plain WAV is copied to the byte", async () => {
  const property = fc.asyncProperty(
    fc.constantFrom(1, 2),
    fc.constantFrom(8, 16, 24, 32),
    fc.integer({ min: 1, max: 999 }),
    async (channels, bits, count) => {
      const file = wave(fmt(channels, bits), chunk("data", ramp((count * channels * bits) / 8)), info("Ré"));
      expect(file.equals(await remuxToBytes(file, "wav"))).toBe(true);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 20 });
});

test("a pipe gets its tags first and its sizes left open", async () => {
  const { bytes } = cli(["remux", "-", "-", "--format", "wav"], {
    input: wave(fmt(), info("First"), chunk("data", ramp(600))),
  });
  expect(bytes.subarray(8)).toEqual(wave(fmt(), info("First"), chunk("data", ramp(600), 0xffff_ffff)).subarray(8));
});

test("RF64 keeps its sizes in ds64", async () => {
  const file = Buffer.from(await remuxToBytes(wave(fmt(), chunk("data", ramp(600))), "wav", { muxer: { rf64: true } }));
  expect([file.toString("latin1", 0, 4), file.toString("latin1", 12, 16)]).toEqual(["RF64", "ds64"]);
  expect([20, 28, 36].map((at) => Number(file.readBigUInt64LE(at)))).toEqual([file.length - 8, 600, 300]);
  expect(joined(await readPackets(file))).toEqual(ramp(600));
});

describe.skipIf(!has("ffmpeg", "gst-launch-1.0"))("against FFmpeg and GStreamer", () => {
  const decode = (path: string) => ffmpeg("-guess_layout_max", "0", "-i", path, "-f", "f64le", "-");

  test.each([
    ["pcm_s8", "aiff", "1"],
    ["pcm_s24be", "aiff", "2"],
    ["pcm_f64be", "aiff", "1"],
    ["pcm_s16le", "wav", "6"],
    ["pcm_alaw", "wav", "1"],
    ["adpcm_ms", "wav", "2"],
  ])("both read %s from %s with no warning", async (codec, format, channels) => {
    const [source, copy] = [join(folder, `${codec}.${format}`), join(folder, `${codec}-copy.wav`)];
    ffmpeg("-f", "lavfi", "-i", "sine=d=0.3:r=8001", "-ac", channels, "-c:a", codec, source);
    await remux(source, copy, { registry: await registry() });
    const decoded = decode(copy);
    // FFmpeg says this of any ADPCM, as it reads several blocks at once.
    expect(decoded.stderr.replace(/.*Multiple frames in a packet.*\n/, "")).toBe("");
    expect(decoded.bytes.equals(decode(source).bytes)).toBe(true);
    const played = run("gst-launch-1.0", ["filesrc", `location=${copy}`, "!", "wavparse", "!", "fakesink"]);
    expect([played.status, played.stderr, /WARNING/.test(played.stdout)]).toEqual([0, "", false]);
  });

  test.each(["S16LE,channels=1", "S24LE,channels=2", "F32LE,channels=2"])(
    "%s is the file that GStreamer writes",
    async (format) => {
      const path = join(folder, "gst.wav");
      run(
        "gst-launch-1.0",
        `audiotestsrc num-buffers=2 ! audio/x-raw,rate=8000,format=${format} ! wavenc ! filesink location=${path}`.split(
          " ",
        ),
      );
      expect(readFileSync(path).equals(await remuxToBytes(path, "wav"))).toBe(true);
    },
  );

  test("a tag that INFO cannot hold goes into ID3", async () => {
    const [source, copy] = [join(folder, "tags.aiff"), join(folder, "tags.wav")];
    ffmpeg("-f", "lavfi", "-i", "sine=d=0.1", "-write_id3v2", "1", "-metadata", "album_artist=Nobody", source);
    writeFileSync(copy, await remuxToBytes(source, "wav"));
    expect(run("ffprobe", [copy]).stderr).toMatch(/album_artist *: Nobody/);
    expect((await probe(copy, { registry: await registry() })).tags).toEqual({ albumArtist: "Nobody" });
  });
});
