import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { probe, remux } from "@sdk/media";
import {
  cli,
  ffmpeg,
  ffprobePackets,
  gstBufferCounts,
  has,
  type ProbedPacket,
  readPackets,
  registry,
  run,
  scratch,
} from "@sdk/test-support";
import { describe, expect, it } from "vitest";

const VIDEO = "-f lavfi -i testsrc2=s=64x48:r=25:d=1";
const AUDIO = "-f lavfi -i sine=r=48000:d=1";
const md5 = (data: Uint8Array) => createHash("md5").update(data).digest("hex");

describe.skipIf(!has("ffmpeg", "ffprobe"))("against FFmpeg", () => {
  const folder = scratch();
  const make = (name: string, options: string) => {
    ffmpeg(...options.split(" "), join(folder, name));
    return join(folder, name);
  };
  const copy = async (source: string, extension = "mkv", options = {}) => {
    const target = `${source}.${extension}`;
    await remux(source, target, { registry: await registry(), overwrite: true, ...options });
    return target;
  };
  const inspect = (path: string) =>
    JSON.parse(run("ffprobe", ["-v", "error", "-show_streams", "-show_format", "-of", "json", path]).stdout);
  const byStream = <T extends { stream: number }>(packets: T[]) => packets.sort((a, b) => a.stream - b.stream);
  const hashes = (path: string, ...options: string[]) => {
    const { stdout, stderr } = ffmpeg(
      ...options,
      "-i",
      path,
      "-map",
      "0",
      "-fps_mode",
      "passthrough",
      "-f",
      "streamhash",
      "-",
    );
    return { stdout, stderr: stderr.replace(/^(Guessed Channel Layout|.*deprecated pixel format).*\n/gm, "") };
  };

  const probed = new Map<string, ProbedPacket[]>();

  function expectSame(actual: { stream: number; pts?: number; md5: string; key: boolean }[], path: string) {
    const expected = probed.get(path) ?? byStream(ffprobePackets(path));
    probed.set(path, expected);
    const facts = (packets: typeof actual) => packets.map(({ stream, md5, key }) => [stream, md5, key]);
    expect(facts(byStream(actual))).toEqual(facts(expected));
    expect(Math.max(...actual.map(({ pts }, i) => Math.abs(pts! - expected[i].pts!)))).toBeLessThan(0.002);
  }

  it.each([
    ["libx264 -g 10", "aac", "mkv"],
    ["libx265 -x265-params log-level=none", "eac3", "mkv"],
    ["libvpx-vp9 -deadline realtime", "libopus", "webm"],
    ["libvpx -pix_fmt yuva420p -auto-alt-ref 0", "libvorbis", "webm"],
    ["libaom-av1 -cpu-used 8 -usage realtime", "flac", "mkv"],
    ["mpeg2video", "mp2", "mkv"],
    ["mpeg4", "ac3", "mkv"],
    ["libtheora", "alac", "mkv"],
    ["prores", "pcm_s24be", "mkv"],
    ["ffv1", "pcm_f32le", "mkv"],
    ["wmv2", "adpcm_ms", "mkv"],
    ["utvideo", "pcm_alaw", "mkv"],
  ])("reads and writes %s with %s in %s", async (video, audio, extension) => {
    const source = make(`${audio}.${extension}`, `${VIDEO} ${AUDIO} -c:v ${video} -c:a ${audio}`);
    const { packets, warnings } = await readPackets(source);
    expect(warnings).toEqual([]);
    expectSame(
      packets.map(({ stream, pts, data, key }) => ({ stream: stream.index, pts: pts! / 1e9, md5: md5(data), key })),
      source,
    );
    const target = await copy(source, extension);
    expectSame(ffprobePackets(target), source);
    // FFmpeg's own VP8 decoder leaves out the alpha plane.
    const decoder = video.includes("yuva") ? ["-c:v", "libvpx"] : [];
    expect(hashes(target, ...decoder)).toEqual({ stdout: hashes(source, ...decoder).stdout, stderr: "" });
  });

  it("keeps MP4's priming, B-frames, language, aspect, colour, subtitles, tags and cover", async () => {
    writeFileSync(join(folder, "in.srt"), "1\n00:00:00,200 --> 00:00:00,700\nHällo\n");
    const cover = make("cover.png", `${VIDEO} -frames 1 -update 1`);
    const inputs = `${VIDEO} ${AUDIO} -i ${join(folder, "in.srt")} -i ${cover} -map 0 -map 1 -map 2 -map 3`;
    const video =
      "-c:v:0 libx264 -aspect:v:0 16:9 -color_primaries:v:0 bt709 -c:v:1 copy -disposition:v:1 attached_pic";
    const source = make(
      "rich.mp4",
      `${inputs} ${video} -c:s mov_text -metadata:s:a language=deu -metadata title=T -metadata artist=A`,
    );
    const target = await copy(source);
    const { streams, format } = inspect(target);
    expect(streams).toMatchObject([
      { display_aspect_ratio: "16:9", color_primaries: "bt709", avg_frame_rate: "25/1" },
      { tags: { language: "ger" } },
      { codec_name: "subrip" },
      { codec_name: "png", tags: { filename: "cover.png" } },
    ]);
    expect(format.tags).toMatchObject({ title: "T", ARTIST: "A" });
    expect(Number(format.duration)).toBeCloseTo(1, 1);
    const packets = ffprobePackets(target);
    expect([0, 1].map((index) => packets.find(({ stream }) => stream === index)!.pts)).toEqual([0, -0.021]);
    expect(packets.filter(({ stream }) => stream === 2)).toMatchObject([
      { pts: 0.2, duration: 0.5, md5: md5(Buffer.from("Hällo")) },
    ]);
    const { tags } = await probe(target, { registry: await registry() });
    expect(tags.images).toEqual([
      { mime: "image/png", kind: "front-cover", data: new Uint8Array(readFileSync(cover)) },
    ]);
  });

  it.each(["ass", "webvtt"])("keeps %s subtitles", async (codec) => {
    writeFileSync(
      join(folder, "in.vtt"),
      "WEBVTT\n\nfirst\n00:00.200 --> 00:00.700 align:start\nOne\n\n01:00.000 --> 01:02.000\nTwo\n",
    );
    const source = make(`${codec}.mkv`, `-i ${join(folder, "in.vtt")} -c:s ${codec === "ass" ? codec : "copy"}`);
    const extract = (path: string) => ffmpeg("-i", path, "-c", "copy", "-f", codec, "-").stdout;
    expect(extract(await copy(source, "mks"))).toBe(extract(source));
    expect(extract(source)).toContain("Two");
  });

  it("keeps the exact length of Opus", async () => {
    const target = await copy(make("exact.webm", "-f lavfi -i sine=r=48000:d=0.333 -c:a libopus"), "webm");
    expect(ffmpeg("-i", target, "-f", "s16le", "-").bytes.length / 2).toBe(0.333 * 48_000);
  });

  it("puts changed H.264 parameter sets in the stream", async () => {
    const parts = ["64x48", "96x64"].map((size) =>
      readFileSync(make(`${size}.h264`, `-f lavfi -i testsrc2=s=${size}:d=0.4`)),
    );
    const source = join(folder, "joined.h264");
    writeFileSync(source, Buffer.concat(parts));
    expect(hashes(await copy(source))).toEqual({ stdout: hashes(source).stdout, stderr: "" });
  });

  it("writes cues that both FFmpeg and the demuxer seek by", async () => {
    const target = await copy(
      make("long.mkv", "-f lavfi -i testsrc2=s=32x32:r=5:d=20 -c:v mpeg4 -g 10 -sc_threshold 1000000000"),
    );
    expect(ffprobePackets(target, "-read_intervals", "13%+#1")).toMatchObject([{ pts: 12, key: true }]);
    const all = (await readPackets(target)).packets;
    expect((await readPackets(target, { start: 13e9 })).packets.map(({ data }) => md5(data))).toEqual(
      all.slice(60).map(({ data }) => md5(data)),
    );
  });

  it.skipIf(!has("gst-launch-1.0"))(
    "writes to a file and to a pipe what GStreamer reads without a warning",
    async () => {
      const source = make("gst.mp4", `${VIDEO} ${AUDIO}`);
      const piped = join(folder, "piped.mkv");
      writeFileSync(piped, cli(["remux", source, "-", "--format", "mkv"]).bytes);
      expectSame(ffprobePackets(piped), source);
      for (const path of [await copy(source), piped]) {
        expect(gstBufferCounts(path, "matroskademux", ["video_0", "audio_0"])[0]).toBe(25);
      }
    },
  );
});
