import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { probe } from "@sdk/media";
import {
  ffmpeg,
  ffprobePackets,
  has,
  type ProbedPacket,
  readPackets,
  registry,
  remuxToBytes,
  run,
  scratch,
} from "@sdk/test-support";
import { describe, expect, it } from "vitest";

const CASES = {
  "h264-aac": ["-c:v", "libx264", "-c:a", "aac"],
  "hevc-eac3": ["-c:v", "libx265", "-preset", "ultrafast", "-x265-params", "log-level=none", "-c:a", "eac3"],
  "mpeg2-mp2": ["-c:v", "mpeg2video", "-bf", "2", "-c:a", "mp2"],
  "mpeg4-ac3": ["-c:v", "mpeg4", "-c:a", "ac3", "-mpegts_m2ts_mode", "0", "-mpegts_flags", "system_b"],
  "h264-dts": ["-c:v", "libx264", "-c:a", "dca", "-strict", "-2"],
  "h264-opus": ["-c:v", "libx264", "-c:a", "libopus"],
  "h264-latm": ["-c:v", "libx264", "-c:a", "aac", "-mpegts_flags", "latm"],
};

describe.skipIf(!has("ffmpeg", "ffprobe"))("against FFmpeg", () => {
  const folder = scratch();
  const sources = (seconds: number) => [
    "-f",
    "lavfi",
    "-i",
    "testsrc2=s=64x64:r=25",
    "-f",
    "lavfi",
    "-i",
    "sine=r=48000",
    "-t",
    `${seconds}`,
    "-g",
    "10",
  ];
  /** Each stream's packets, with times in ticks from the first video packet's. */
  const probed = new Map<string, ProbedPacket[]>();
  const listing = (path: string) => {
    const all = probed.get(path) ?? ffprobePackets(path);
    probed.set(path, all);
    const zero = all.find(({ stream }) => stream === 0)!.pts!;
    return [0, 1].map((index) =>
      all
        .filter(({ stream }) => stream === index)
        .map(({ pts, size, key, md5 }) => ({ pts: Math.round((pts! - zero) * 9e4), size, key, md5 })),
    );
  };
  const copyOf = async (path: string, format: string) => {
    writeFileSync(`${path}.${format}`, await remuxToBytes(path, format));
    return `${path}.${format}`;
  };

  describe.each(Object.entries(CASES))("%s", (name, options) => {
    const path = join(folder, `${name}.ts`);

    it("reads ffprobe's packets", async () => {
      ffmpeg(...sources(1), ...options, "-metadata:s:a", "language=swe", path);
      const { packets, warnings } = await readPackets(path);
      const zero = packets.find(({ stream }) => stream.index === 0)!.pts!;
      const ours = [0, 1].map((index) =>
        packets
          .filter(({ stream }) => stream.index === index)
          .map(({ pts, data, key }) => ({ pts: Math.round((pts! - zero) * 9e-5), size: data.length, key })),
      );
      if (name === "hevc-eac3") {
        // FFmpeg counts the zero byte before an H.265 start code with the frame before it.
        ours[0]![0]!.size++;
        ours[0]!.at(-1)!.size--;
      }
      expect(listing(path)).toMatchObject(ours);
      expect(warnings).toEqual([]);
    });

    it("writes what FFmpeg reads as the same, with no warning", async () => {
      const copy = await copyOf(path, name === "h264-aac" ? "m2ts" : "ts");
      expect(listing(copy)).toEqual(listing(path));
      const { stdout, stderr } = ffmpeg(
        "-i",
        copy,
        "-f",
        "null",
        "-",
        "-map",
        "0",
        "-c",
        "copy",
        "-f",
        "ffmetadata",
        "-",
      );
      expect(stderr).toBe("");
      expect(stdout).toContain("language=swe");
    });

    it.skipIf(!has("gst-launch-1.0"))("writes what GStreamer finds both streams in", () => {
      const copy = `${path}.${name === "h264-aac" ? "m2ts" : "ts"}`;
      const pads = ["video_0_0100", name === "h264-dts" ? "private_0_0101" : "audio_0_0101"];
      const branches = pads.map((pad) => `d.${pad} ! queue ! filesink location=${copy}.${pad}`);
      const done = run(
        "gst-launch-1.0",
        `-q filesrc location=${copy} ! tsdemux name=d ${branches.join(" ")}`.split(" "),
        { timeout: 20_000 },
      );
      expect([done.status, done.stderr]).toEqual([0, ""]);
      const sizes = pads.map((pad) => readFileSync(`${copy}.${pad}`).length);
      expect(sizes).toEqual(listing(copy).map((packets) => packets.reduce((sum, { size }) => sum + size, 0)));
    });
  });

  it("keeps priming and B-frames in step when it writes negative times", async () => {
    const path = join(folder, "primed.mp4");
    ffmpeg(...sources(1), ...CASES["h264-aac"], path);
    const times = (file: string) => listing(file).map((packets) => packets.map(({ pts }) => pts));
    expect(times(await copyOf(path, "ts"))).toEqual(times(path));
  });

  it("knows the duration, and seeks by bisection to the key frame before a time, across the wrap", async () => {
    const path = join(folder, "long.ts");
    ffmpeg(
      ...sources(30),
      "-c:v",
      "mpeg2video",
      "-bf",
      "2",
      "-c:a",
      "mp2",
      "-muxrate",
      "4M",
      "-output_ts_offset",
      "95430",
      path,
    );
    const { duration } = await probe(path, { registry: await registry() });
    expect(duration! / 1e9).toBeCloseTo(30, 1);
    const all = (await readPackets(path)).packets;
    for (const start of [1e9, 11.11e9, 24.5e9, 29.9e9]) {
      const key = all.findLast(({ stream, key, pts }) => stream.index === 0 && key && pts! <= start)!;
      const sound = all.find(({ stream, pts, duration }) => stream.index === 1 && pts! + duration! > key.pts!)!;
      const { packets, warnings } = await readPackets(path, { start, end: start + 1e9 });
      expect([0, 1].map((index) => packets.find(({ stream }) => stream.index === index)!.pts)).toEqual([
        key.pts,
        sound.pts,
      ]);
      expect(warnings).toEqual([]);
    }
    let bytesRead = 0;
    const blob = new Blob([readFileSync(path)]);
    const slice = blob.slice.bind(blob);
    blob.slice = (from = 0, to = blob.size) => {
      bytesRead += to - from;
      return slice(from, to);
    };
    await remuxToBytes(blob, "ts", { start: 25e9, end: 25.5e9 });
    expect(bytesRead).toSatisfy((count: number) => count > 0 && count < blob.size / 2);
  });
});
