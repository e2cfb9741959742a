import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { probe } from "@sdk/media";
import { ffmpeg, ffprobePackets, has, readPackets, registry, remuxToBytes, run, scratch } from "@sdk/test-support";
import { describe, expect, test } from "vitest";

const md5 = (data: Uint8Array) => createHash("md5").update(data).digest("hex");
const CLICKS = "-f lavfi -i aevalsrc=sin(900*t)*lt(mod(t\\,0.4)\\,0.1):d=2.5:s=48000";
const SOURCES = {
  "vorbis.ogg": `${CLICKS} -c:a libvorbis`,
  "opus.opus": `${CLICKS} -c:a libopus`,
  "flac.oga": `${CLICKS} -c:a flac`,
  "speex.spx": `${CLICKS} -c:a libspeex -ar 16000`,
  "theora.ogv": `-f lavfi -i testsrc2=s=160x120:d=4:r=25 ${CLICKS} -c:v libtheora -g 12 -q:v 10 -c:a libvorbis`,
};

describe.skipIf(!has("ffmpeg", "ffprobe"))("against FFmpeg", () => {
  const folder = scratch();
  const made = new Set<string>();
  const encode = (name: string, options = SOURCES[name as keyof typeof SOURCES]) => {
    if (!made.has(name)) ffmpeg(...options.split(" "), "-metadata", "title=Tøne", join(folder, name));
    made.add(name);
    return join(folder, name);
  };
  const copy = async (source: string, range = {}) => {
    writeFileSync(`${source}.ogg`, await remuxToBytes(source, "ogg", range));
    return `${source}.ogg`;
  };
  const decode = (path: string) => {
    const { stdout, stderr } = ffmpeg("-guess_layout_max", "0", "-i", path, "-f", "streamhash", "-");
    return { stdout, stderr };
  };

  test.each(Object.keys(SOURCES))("reads the packets, start, duration and tags of %s", async (name) => {
    const path = encode(name);
    const expected = ffprobePackets(path);
    const { packets, warnings } = await readPackets(path);
    for (const index of new Set(expected.map(({ stream }) => stream))) {
      const [ours, theirs] = [
        packets.filter(({ stream }) => stream.index === index),
        expected.filter(({ stream }) => stream === index),
      ];
      expect(ours.map(({ data, key }) => [md5(data), key])).toEqual(theirs.map((packet) => [packet.md5, packet.key]));
      expect(ours[0]!.pts! / 1e9).toBeCloseTo(theirs[0]!.pts!, 5);
    }
    const { duration, tags } = await probe(path, { registry: await registry() });
    expect([tags.title, warnings]).toEqual(["Tøne", []]);
    expect(duration! / 1e9).toBeCloseTo(name === "theora.ogv" ? 4 : 2.5, name === "speex.spx" ? 1 : 6);
  });

  test("times Vorbis packets as long as they decode", async () => {
    const path = encode("vorbis.ogg");
    const decoded = run("ffprobe", ["-v", "error", "-show_entries", "frame=nb_samples", "-of", "csv=p=0", path]).stdout;
    const lengths = (await readPackets(path)).packets.map(({ duration }) => Math.round((duration! * 48000) / 1e9));
    expect(lengths.slice(1, -1)).toEqual(decoded.match(/\d+/g)!.map(Number).slice(0, -1));
    expect(new Set(lengths).size).toBeGreaterThan(2);
  });

  test.each(Object.keys(SOURCES))("writes a copy of %s that decodes the same, with no warnings", async (name) => {
    const source = encode(name);
    const path = await copy(source);
    expect(decode(path)).toEqual({ ...decode(source), stderr: "" });
    const times = async (file: string) =>
      (await readPackets(file)).packets.map(({ stream, pts }) => `${stream.index} ${pts}`).sort();
    expect(await times(path)).toEqual(await times(source));
  });

  test.skipIf(!has("gst-launch-1.0")).each(Object.keys(SOURCES))(
    "writes a cut of %s that GStreamer decodes",
    async (name) => {
      const path = await copy(encode(name), { start: 1.1e9 });
      const done = run("gst-launch-1.0", [
        "playbin",
        `uri=file://${path}`,
        "audio-sink=fakesink",
        "video-sink=fakesink",
      ]);
      expect([done.status, /WARNING|ERROR/.test(done.stdout + done.stderr), decode(path).stderr]).toEqual([
        0,
        false,
        "",
      ]);
    },
  );

  test("counts exact samples in Opus whose times Matroska has rounded", async () => {
    const path = await copy(encode("rounded.webm", `${CLICKS} -c:a libopus -frame_duration 2.5`));
    expect(ffmpeg("-i", path, "-f", "s16le", "-").bytes.length).toBe(2 * 120_000);
    expect(ffprobePackets(path).every(({ pts }, n) => Math.round(pts! * 48000) === 120 * n - 120)).toBe(true);
  });

  test.each([0.3, 1.95, 3.9])("seeks to the Theora key frame before %f s", async (time) => {
    const path = encode("theora.ogv");
    const key = ffprobePackets(path).findLast((packet) => packet.stream === 0 && packet.key && packet.pts! <= time)!;
    const first = (await readPackets(path, { start: time * 1e9 })).packets.find(({ stream }) => stream.index === 0)!;
    expect([md5(first.data), first.pts]).toEqual([key.md5, Math.round(key.pts! * 1e9)]);
  });

  test("carries cover art", async () => {
    const cover = "-f lavfi -i color=s=16x16:d=0.04 -c:v png -disposition:v attached_pic";
    const path = await copy(encode("cover.flac", `${CLICKS} ${cover}`));
    expect((await probe(path, { registry: await registry() })).tags.images).toMatchObject([{ mime: "image/png" }]);
  });
});
