import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { probe } from "@sdk/media";
import { ffmpeg, ffprobePackets, has, readPackets, registry, scratch } from "@sdk/test-support";
import { describe, expect, test } from "vitest";
import { encode, ffprobe, MOVIE, md5, ofStream, PICTURE, summary, TONE } from "./fixtures.js";

describe.skipIf(!has("ffmpeg", "ffprobe"))("files that FFmpeg writes", () => {
  const folder = scratch();
  const look = async (path) => probe(path, { registry: await registry() });

  test.each([
    ["last.mp4", MOVIE],
    ["first.mp4", `${MOVIE} -movflags faststart+negative_cts_offsets`],
    ["mfra.mp4", `${MOVIE} -movflags frag_keyframe+delay_moov`],
    ["partly.mp4", `${MOVIE} -movflags frag_keyframe`],
    ["sidx.mp4", `${MOVIE} -movflags frag_keyframe+dash+delay_moov+global_sidx+skip_trailer`],
    ["separate.mp4", `${MOVIE} -movflags frag_keyframe+empty_moov+separate_moof+omit_tfhd_offset`],
    ["mpeg4-mp3.mov", `${PICTURE} ${TONE} -t 2 -c:v mpeg4 -g 10 -c:a libmp3lame`],
    ["h263.3gp", `${PICTURE} ${TONE} -t 2 -c:v h263 -g 10 -c:a aac`],
  ])("%s has ffprobe's packets and times, pulled or pushed, and seeks", async (name, options) => {
    const path = encode(join(folder, name), options);
    const { packets, warnings } = await readPackets(path);
    const reference = ffprobePackets(path);
    expect(warnings).toEqual([]);
    for (const index of [0, 1]) {
      const [got, want] = [ofStream(packets, index), ofStream(reference, index)];
      expect(got.map(({ data, key }) => [md5(data), key])).toEqual(want.map((packet) => [packet.md5, packet.key]));
      for (const [n, { pts }] of got.entries()) expect(pts / 1e9).toBeCloseTo(want[n].pts, 5);
    }
    expect(summary((await readPackets(path, { chunk: 101 })).packets)).toEqual(summary(packets));
    const { streams, duration } = await look(path);
    expect(streams.map(({ codec }) => codec)).toEqual(ffprobe(path).streams.map((stream) => stream.codec_name));
    expect(duration / 1e9).toBeCloseTo(2.05, 0.8);

    const pictures = ofStream(packets, 0);
    const from = pictures.findLastIndex(({ key, pts }) => key && pts <= 1.5e9);
    expect(summary(ofStream((await readPackets(path, { start: 1.5e9 })).packets, 0))).toEqual(
      summary(pictures.slice(from)),
    );
  });

  test.each([
    ["u8", 8000],
    ["s16be", 44100],
    ["s16le", 96000],
    ["s24le", 48000],
    ["s32be", 48000],
    ["f32le", 48000],
    ["f64be", 192000],
    ["mulaw", 8000],
  ])("QuickTime's %s at %i Hz comes in packets of many frames", async (format, rate) => {
    const path = encode(join(folder, `${format}.mov`), `${TONE} -t 0.5 -ac 2 -ar ${rate} -c:a pcm_${format}`);
    const { packets } = await readPackets(path);
    expect(packets[0].stream).toMatchObject({ codec: `pcm_${format}`, sampleRate: rate, channels: 2 });
    expect(packets.length).toBeLessThanOrEqual(rate / 1000);
    expect(md5(Buffer.concat(packets.map(({ data }) => data)))).toBe(
      md5(ffmpeg("-i", path, "-c", "copy", "-f", format, "-").bytes),
    );
  });

  test.each(["tags.m4a", "tags.mov", "tags.3gp"])("%s gives its tags and language", async (name) => {
    const path = encode(
      join(folder, name),
      `${TONE} -t 0.1 -c:a aac -metadata title=Été -metadata album=夏 -metadata:s:0 language=ita`,
    );
    expect(await look(path)).toMatchObject({ tags: { title: "Été", album: "夏" }, streams: [{ language: "ita" }] });
  });

  test("the AAC of two joined fragmented files keeps each one's configuration", async () => {
    const parts = [1, 2].map((channels) =>
      readFileSync(encode(join(folder, `${channels}.mp4`), `${TONE} -t 0.2 -ac ${channels} -movflags empty_moov`)),
    );
    writeFileSync(join(folder, "joined.mp4"), Buffer.concat(parts));
    const { packets } = await readPackets(join(folder, "joined.mp4"));
    expect([packets[0].stream.channels, packets.at(-1).stream.channels]).toEqual([1, 2]);
  });
});
