import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ffmpeg, ffprobePackets, has, readPackets, remuxToBytes, run, scratch } from "@sdk/test-support";
import fc from "fast-check";
import { describe, expect, test } from "vitest";

/** VP8 of 16 by 16 at 30000/1001 frames a second. A frame whose first bit is 0 is a key frame. */
function build(frames: Uint8Array[]) {
  const header = Buffer.from("444b494600002000565038301000100030750000e90300000000000000000000", "hex");
  header.writeUInt32LE(frames.length, 24);
  return Buffer.concat([
    header,
    ...frames.flatMap((frame, n) => [Buffer.from(Uint32Array.of(frame.length, n, 0).buffer), frame]),
  ]);
}
const frames = Array.from({ length: 30 }, (_, n) =>
  Uint8Array.of(n % 10 ? 0x11 : 0x10, 0, 0, 0x9d, 1, 0x2a, 16, 0, 16, 0, n),
);

test("any frames are read in any pieces, and written back to the byte", async () => {
  const anyFrames = fc.array(fc.uint8Array({ minLength: 1, maxLength: 60 }), { minLength: 1 });
  const property = fc.asyncProperty(anyFrames, fc.integer({ min: 1, max: 40 }), async (given, chunk) => {
    const file = build(given);
    const { packets } = await readPackets(file, { chunk });
    expect(packets.map(({ data, pts }) => [data, pts])).toEqual(
      given.map((data, n) => [data, Math.round((n * 1001e9) / 30_000)]),
    );
    expect(file.equals(await remuxToBytes(file, "ivf"))).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

test("a cut file gives its whole frames and a warning", async () => {
  const { packets, warnings } = await readPackets(build(frames).subarray(0, -1));
  expect([packets.length, warnings.length]).toEqual([29, 1]);
});

test("a seek starts at the key frame before", async () => {
  const { packets } = await readPackets(build(frames), { start: 0.5e9 });
  expect(packets.map(({ data }) => data)).toEqual(frames.slice(10));
});

describe.skipIf(!has("ffmpeg", "gst-launch-1.0"))("against FFmpeg and GStreamer", () => {
  const folder = scratch();

  test.each([
    ["libvpx", /^vp8$/],
    ["libvpx-vp9", /^vp09\.00\.\d\d\.08/],
    ["libaom-av1", /^av01\.0\.00M\.08/],
  ])("%s", async (encoder, codecString) => {
    const [path, webm, copy] = [join(folder, "a.ivf"), join(folder, "a.webm"), join(folder, "copy.ivf")];
    ffmpeg("-f", "lavfi", "-i", "testsrc2=s=64x48:d=0.48", "-c:v", encoder, "-cpu-used", "8", "-g", "5", path);
    const { packets } = await readPackets(path);
    const expected = ffprobePackets(path);
    expect(packets.map(({ data, pts, key }) => ({ size: data.length, pts: pts! / 1e9, key }))).toEqual(
      expected.map(({ size, pts, key }) => ({ size, pts, key })),
    );
    expect(packets[0]?.stream).toMatchObject({
      width: 64,
      height: 48,
      codecString: expect.stringMatching(codecString),
    });
    expect(readFileSync(path).equals(await remuxToBytes(path, "ivf"))).toBe(true);

    // WebM has another clock, and stores AV1 without temporal delimiters.
    ffmpeg("-i", path, "-c", "copy", webm);
    writeFileSync(copy, await remuxToBytes(webm, "ivf"));
    expect(ffprobePackets(copy).map(({ md5, pts }) => [md5, pts])).toEqual(expected.map(({ md5, pts }) => [md5, pts]));
    expect(ffmpeg("-i", copy, "-f", "null", "-").stderr).toBe("");
    expect(
      run("gst-launch-1.0", ["-q", "filesrc", `location=${copy}`, "!", "ivfparse", "!", "fakesink"]),
    ).toMatchObject({ status: 0, stderr: "" });
  });
});
