import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { probe } from "@sdk/media";
import { ffmpeg, ffprobePackets, has, readPackets, registry, remuxToBytes, run, scratch } from "@sdk/test-support";
import { describe, expect, test } from "vitest";

const md5 = (data: Uint8Array) => createHash("md5").update(data).digest("hex");

describe.skipIf(!has("ffmpeg", "ffprobe"))("against FFmpeg", () => {
  const folder = scratch();
  const encode = (name: string, options: string) => {
    ffmpeg("-f", "lavfi", "-i", "anoisesrc=d=1:c=pink:seed=1", ...options.split(" "), join(folder, name));
    return join(folder, name);
  };
  const decode = (path: string) => ffmpeg("-err_detect", "crccheck", "-i", path, "-map", "0:a", "-f", "s16le", "-");

  test.each(["-ac 2", "-ac 6 -sample_fmt s32", "-ac 2 -compression_level 0 -ch_mode right_side"])(
    "reads %s",
    async (options) => {
      const path = encode("read.flac", options);
      const { packets, warnings } = await readPackets(path);
      const found = packets.map(({ data, pts }) => [md5(data), Math.round(pts! / 1e3)]);
      expect(found).toEqual(ffprobePackets(path).map((packet) => [packet.md5, Math.round(packet.pts! * 1e6)]));
      expect(warnings).toEqual([]);
    },
  );

  test.each(["flac", "oga", "mkv", "mp4"])(
    "writes a stream from %s with its tags and its MD5 sum",
    async (extension) => {
      const source = encode(`source.${extension}`, "-c:a flac -sample_fmt s16 -strict -2 -metadata title=Tøne");
      const path = join(folder, "copy.flac");
      writeFileSync(path, await remuxToBytes(source, "flac"));
      const { bytes, stderr } = decode(path);
      expect([md5(bytes), stderr]).toEqual([md5(decode(source).bytes), ""]);
      // FFmpeg leaves the sum out of Ogg.
      expect(readFileSync(path).toString("hex", 26, 42)).toBe(extension === "oga" ? "0".repeat(32) : md5(bytes));
      const listing = run("ffprobe", ["-v", "error", "-show_entries", "format=duration:format_tags", path]).stdout;
      expect(listing).toMatch(/duration=1\.000000[^]*title=Tøne/i);
    },
  );

  test("keeps cover art, and writes a cut that passes its CRCs", async () => {
    const source = encode("cover.flac", "-f lavfi -i color=s=16x16:d=0.04 -c:v png -disposition:v attached_pic");
    const path = join(folder, "cut.flac");
    writeFileSync(path, await remuxToBytes(source, "flac", { start: 0.5e9 }));
    const { bytes, stderr } = decode(path);
    expect([md5(bytes), stderr]).toEqual([md5(decode(source).bytes.subarray(-bytes.length)), ""]);
    expect((await probe(path, { registry: await registry() })).tags.images).toMatchObject([{ mime: "image/png" }]);
  });

  test.skipIf(!has("gst-launch-1.0"))("GStreamer decodes a cut with no warnings", async () => {
    const path = join(folder, "gst.flac");
    writeFileSync(path, await remuxToBytes(encode("g.flac", "-ac 2"), "flac", { start: 0.5e9 }));
    const done = run("gst-launch-1.0", [
      "filesrc",
      `location=${path}`,
      ..."! flacparse ! flacdec ! fakesink".split(" "),
    ]);
    expect([done.status, /WARNING|ERROR/.test(done.stdout + done.stderr)]).toEqual([0, false]);
  });
});
