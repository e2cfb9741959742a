import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ffmpeg, ffprobePackets, has, readPackets, remuxToBytes, scratch } from "@sdk/test-support";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Transport } from "./transport.js";

describe.skipIf(!has("ffmpeg", "ffprobe"))("PES packets that are whole frames at first", () => {
  const folder = scratch();
  const picture = "-f lavfi -i testsrc2=s=64x48:r=25 -t 1 -g 10 -bf 0";

  it.each([
    ["h264", 0x1b, 3600, `${picture} -c:v libx264 -preset ultrafast -x264-params aud=1:slices=2`],
    ["hevc", 0x24, 3600, `${picture} -c:v libx265 -preset ultrafast -x265-params aud=1:log-level=none:bframes=0`],
    ["adts", 0x0f, 1920, "-f lavfi -i sine=r=48000 -t 0.5"],
  ])("give the frames of %s that FFmpeg finds, wherever that stops", async (format, streamType, ticks, options) => {
    const path = join(folder, format);
    ffmpeg(...options.split(" "), "-f", format, path);
    const bytes = readFileSync(path);
    const frames = ffprobePackets(path);
    let total = 0;
    // FFmpeg counts the zero before an H.265 start code to the frame before it.
    const starts = frames.map(({ size }, n) => (total += size) - size - (format === "hevc" && n > 0 ? 1 : 0));
    const wanted = frames.map(({ key }, n) => ({
      data: [...bytes.subarray(starts[n], starts[n + 1])],
      key,
      ticks: n * ticks,
    }));

    // One border between PES packets is left out, or moved into the frame after it.
    const faults = fc.tuple(fc.integer({ min: 1, max: frames.length - 2 }), fc.constantFrom(undefined, 2, 9));
    await fc.assert(
      fc.asyncProperty(faults, async ([place, shift]) => {
        const cuts = starts.flatMap((at, n) =>
          n !== place ? [[at, n]] : shift === undefined ? [] : [[at + shift, n + 1]],
        );
        if (shift !== undefined) cuts.splice(place + 1, 1);
        const transport = new Transport().tables([[streamType, 0x100]]);
        for (const [index, [at, n]] of cuts.entries()) {
          transport.pes(0x100, 90_000 + n * ticks, [...bytes.subarray(at, cuts[index + 1]?.[0])]);
        }
        const { packets, warnings } = await readPackets(transport.bytes());
        expect(warnings).toEqual([]);
        const got = packets.map(({ data, key, pts }) => ({ data: [...data], key, ticks: Math.round(pts * 9e-5) }));
        expect(got).toEqual(wanted);
      }),
      { seed: 1, numRuns: 15 },
    );
  });
});

describe.skipIf(!has("ffmpeg", "ffprobe"))("a PES packet with no times, after many with them", () => {
  const folder = scratch();

  it.each([
    ["h264", "libx264 -preset veryfast -x264-params b-adapt=0:bframes=3:slices=3"],
    ["hevc", "libx265 -preset ultrafast -x265-params log-level=none"],
  ])("is shown when the encoder meant it to be (%s)", async (name, encoder) => {
    const path = join(folder, `${name}.ts`);
    ffmpeg(...`-f lavfi -i testsrc2=s=64x48:r=25 -t 4 -g 75 -c:v ${encoder}`.split(" "), path);
    const times = ffprobePackets(path).map(({ pts }, _, [first]) => Math.round((pts - first.pts) * 25));
    for (const untimed of [[1], [20], [21], [22], [23], [70, 71, 72], [76], [60, 61, 62, 63, 64, 65, 66]]) {
      const bytes = readFileSync(path);
      for (let at = 0, frame = 0; at < bytes.length; at += 188) {
        if (bytes.readUint16BE(at + 1) !== 0x4100 || !untimed.includes(frame++)) continue;
        const pes = at + 4 + (bytes[at + 3] & 0x20 ? bytes[at + 4] + 1 : 0);
        bytes[pes + 7] &= 0x3f;
        bytes.fill(0xff, pes + 9, pes + 9 + bytes[pes + 8]);
      }
      // A remux converts the frames in place.
      for (const file of [bytes, await remuxToBytes(bytes, "mkv")]) {
        const { packets } = await readPackets(file);
        expect(packets.map(({ pts }) => Math.round(pts / 40e6))).toEqual(times);
      }
    }
  });
});
