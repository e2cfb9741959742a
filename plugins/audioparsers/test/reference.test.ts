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
    ffmpeg("-f", "lavfi", "-i", "sine=d=1:r=44100", ...options.split(" "), join(folder, name));
    return join(folder, name);
  };
  const copy = async (source: string, format: string) => {
    writeFileSync(`${source}.${format}`, await remuxToBytes(source, format));
    return `${source}.${format}`;
  };
  const decode = (path: string) => {
    const { bytes, stderr } = ffmpeg("-i", path, "-map", "0:a", "-f", "s16le", "-");
    return { size: bytes.length, md5: md5(bytes), stderr: stderr.replace(/.*Estimating duration.*\n/, "") };
  };

  test.each([
    ["vbr.mp3", "-q:a 4", "mp3"],
    ["low.mp3", "-ar 8000", "mp3"],
    ["a.mp2", "-ac 2", "mp2"],
    ["a.aac", "-ac 2", "aac"],
    ["a.latm", "-c:a aac -f latm", "aac_latm"],
    ["a.ac3", "-ar 48000 -ac 6", "ac3"],
    ["a.eac3", "-ar 48000", "eac3"],
    ["a.dts", "-ar 48000 -strict -2", "dts"],
    ["mp2.ts", "-c:a mp2", "mp2"],
    ["aac.ts", "-c:a aac", "aac"],
    ["ac3.ts", "-c:a ac3", "ac3"],
  ])("reads the packets and times of %s", async (name, options, codec) => {
    const path = encode(name, options);
    const expected = ffprobePackets(path);
    const { packets, warnings } = await readPackets(path);
    expect([packets[0]?.stream.codec, warnings]).toEqual([codec, []]);
    expect(packets.map(({ data }) => md5(data))).toEqual(expected.map((packet) => packet.md5));
    expect((packets.at(-1)!.pts! - packets[0]!.pts!) / 1e9).toBeCloseTo(expected.at(-1)!.pts! - expected[0]!.pts!, 3);
  });

  test("reads DTS in little-endian words", async () => {
    const path = encode("swapped.dts", "-strict -2");
    const { packets } = await readPackets(readFileSync(path).swap16());
    expect(packets.map(({ data }) => md5(Buffer.from(data).swap16()))).toEqual(ffprobePackets(path).map((p) => p.md5));
  });

  test("keeps an MP3 gapless, with its tags and cover art", async () => {
    const cover = "-f lavfi -i color=s=16x16:d=0.04 -map 0 -map 1 -c:v png -metadata title=Tøne -q:a 4";
    const source = encode("gapless.mp3", cover);
    const written = await copy(source, "mp3");
    expect((await probe(source, { registry: await registry() })).duration).toBe(1e9);
    expect(decode(written)).toEqual({ ...decode(source), size: 2 * 44100, stderr: "" });
    const listing = run("ffprobe", ["-v", "error", "-show_entries", "format_tags=title:stream=codec_name", written]);
    expect(listing.stdout).toMatch(/codec_name=png[^]*title=Tøne/);
  });

  test.each([
    ["stereo", "-ac 2"],
    ["program-config", "-af aformat=channel_layouts=2.1"],
  ])("converts %s AAC between ADTS and raw packets", async (name, options) => {
    const source = encode(`${name}.aac`, options);
    const raw = await copy(source, "mkv");
    const expected = ffmpeg(
      "-i",
      source,
      "-c",
      "copy",
      "-bsf:a",
      "aac_adtstoasc",
      "-f",
      "data",
      "-map",
      "0",
      "-",
    ).bytes;
    expect(md5(Buffer.concat((await readPackets(raw)).packets.map(({ data }) => data)))).toBe(md5(expected));
    expect(decode(await copy(raw, "aac"))).toEqual({ ...decode(source), stderr: "" });
  });

  test("converts LATM to ADTS", async () => {
    const source = encode("b.latm", "-c:a aac -f latm");
    expect(decode(await copy(source, "aac"))).toEqual({ ...decode(source), stderr: "" });
  });

  test("writes AC-3 as it was", async () => {
    const source = encode("b.ac3", "-ac 2");
    expect(md5(await remuxToBytes(source, "ac3"))).toBe(md5(readFileSync(source)));
  });

  test.skipIf(!has("gst-launch-1.0")).each([
    ["g.mp3", "mp3", "id3demux ! mpegaudioparse"],
    ["g.m4a", "aac", "aacparse"],
  ])("GStreamer reads a copy of %s", async (name, format, reader) => {
    const path = await copy(encode(name, "-metadata title=a"), format);
    const done = run("gst-launch-1.0", ["filesrc", `location=${path}`, "!", ...reader.split(" "), "!", "fakesink"]);
    expect([done.status, /WARNING|ERROR/.test(done.stdout + done.stderr)]).toEqual([0, false]);
  });
});
