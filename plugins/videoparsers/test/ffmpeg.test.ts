import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ffmpeg, ffprobePackets, has, readPackets, remuxToBytes, scratch } from "@sdk/test-support";
import fc from "fast-check";
import { describe, expect, it } from "vitest";

const x265 = (more: string) => [
  "-c:v",
  "libx265",
  "-preset",
  "ultrafast",
  "-x265-params",
  `log-level=none:keyint=8:${more}`,
];
/** The raw format, and how to encode it. */
const ENCODINGS = {
  "H.264 with B-pyramids": ["h264", "-c:v", "libx264", "-x264-params", "keyint=8:bframes=3:b-adapt=0:slices=3"],
  "H.264 with open GOPs": [
    "h264",
    "-c:v",
    "libx264",
    "-x264-params",
    "keyint=8:bframes=2:b-adapt=0:open-gop=1:aud=1:interlaced=1",
  ],
  "H.265": ["hevc", ...x265("bframes=3")],
  "MPEG-1": ["mpeg1video", "-c:v", "mpeg1video", "-bf", "2", "-g", "9"],
  "MPEG-2": ["mpeg2video", "-c:v", "mpeg2video", "-bf", "2", "-g", "9"],
  "MPEG-4": ["m4v", "-c:v", "mpeg4", "-bf", "2", "-g", "9"],
};

describe.skipIf(!has("ffmpeg", "ffprobe"))("against FFmpeg", () => {
  const folder = scratch();
  const source = (size: string) => ["-f", "lavfi", "-i", `testsrc2=s=${size}:r=30000/1001`, "-frames:v", "20"];
  const pictures = (path: string) => {
    const { stdout, stderr } = ffmpeg("-i", path, "-autoscale", "0", "-vsync", "passthrough", "-f", "framemd5", "-");
    return { hashes: stdout.match(/[0-9a-f]{32}$/gm), errors: stderr.match(/error|missing|non-existing/gi) };
  };
  const convert = async (path: string, format: string) => {
    writeFileSync(`${path}.${format}`, await remuxToBytes(path, format));
    return `${path}.${format}`;
  };

  describe.each(Object.entries(ENCODINGS))("%s", (name, [format, ...options]) => {
    const raw = join(folder, name.replace(/\W/g, ""));

    it("has the encoder's frames, order, key frames and cropped size", async () => {
      ffmpeg(...source("100x76"), ...options, "-f", format!, raw);
      ffmpeg(...source("100x76"), ...options, `${raw}.nut`);
      const encoded = ffprobePackets(`${raw}.nut`);
      const start = Math.min(...encoded.map(({ pts }) => pts!));
      const { packets, warnings } = await readPackets(raw);
      expect(warnings).toEqual([]);
      expect(packets[0]!.stream).toMatchObject({ width: 100, height: 76 });
      expect(Buffer.concat(packets.map(({ data }) => data)).equals(readFileSync(raw))).toBe(true);
      // FFmpeg's MPEG-4 headers give no frame rate.
      const rate = format === "m4v" ? 25 : 30000 / 1001;
      expect(packets.map(({ pts, key }) => [Math.round((pts! * rate) / 1e9), key])).toEqual(
        encoded.map(({ pts, key }) => [Math.round(((pts! - start) * 30000) / 1001), key]),
      );
      expect((await readPackets(raw, { chunk: 7 })).packets.map(({ data, pts }) => [data.length, pts])).toEqual(
        packets.map(({ data, pts }) => [data.length, pts]),
      );
    });

    it("decodes to the same pictures after each conversion", async () => {
      const expected = pictures(raw);
      expect(expected.hashes).toHaveLength(20);
      let path = raw;
      for (const container of ["mkv", "ts", "mp4"]) {
        path = await convert(path, container);
        expect(pictures(path), container).toEqual(expected);
      }
    });

    it("ends any damaged stream in packets or a named error", async () => {
      const bytes = readFileSync(raw);
      const edits = fc.array(fc.tuple(fc.oneof(fc.nat(80), fc.nat(bytes.length - 1)), fc.nat(255)), {
        minLength: 1,
        maxLength: 8,
      });
      const property = fc.asyncProperty(edits, async (changes) => {
        const copy = Uint8Array.from(bytes);
        for (const [at, value] of changes) copy[at] = value;
        expect(
          await remuxToBytes(copy, "mkv").then(
            () => "none",
            ({ code }) => code,
          ),
        ).toMatch(/^(none|malformed|unknown-type|unsupported|missing-plugin)$/);
      });
      await fc.assert(property, { seed: 2, numRuns: 15 });
    });
  });

  it.each([ENCODINGS["H.264 with B-pyramids"], ENCODINGS["H.265"]])(
    "follows a change of size in %s",
    async (format, ...options) => {
      const raw = join(folder, `resized.${format}`);
      writeFileSync(
        raw,
        Buffer.concat(["64x64", "96x80"].map((size) => ffmpeg(...source(size), ...options, "-f", format, "-").bytes)),
      );
      const expected = pictures(raw);
      expect(expected.hashes).toHaveLength(40);
      const mp4 = await convert(raw, "mp4");
      expect(pictures(mp4)).toEqual(expected);
      expect(pictures(await convert(mp4, "ts"))).toEqual(expected);
    },
  );
});
