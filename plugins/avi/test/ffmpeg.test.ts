import { join } from "node:path";
import { type Packet, probe, remux } from "@sdk/media";
import { ffmpeg, ffprobePackets, has, readPackets, registry, scratch } from "@sdk/test-support";
import { describe, expect, test } from "vitest";

const SOURCES = "-f lavfi -i testsrc2=s=64x48:r=10:d=2 -f lavfi -i sine=d=2:r=48000 -g 6";
const only = (index: number, packets: Packet[]) => packets.filter(({ stream }) => stream.index === index);
const rows = (packets: Packet[]) => packets.map(({ data, pts, key }) => [data.length, pts, key]);

describe.skipIf(!has("ffmpeg"))("files that FFmpeg writes", () => {
  const folder = scratch();
  const write = (name: string, options: string) => {
    ffmpeg(...`${SOURCES} ${options}`.split(" "), join(folder, name));
    return join(folder, name);
  };

  test.each([
    ["mpeg4", "mp3", "-q:a 4"],
    ["h264", "ac3", "-bf 0"],
    ["mjpeg", "pcm_s16le", "-ac 2"],
    ["msmpeg4v3", "adpcm_ms", "-ac 2"],
    ["wmv2", "aac", "-ac 2"],
    ["vp9", "mp2", "-cpu-used 8"],
  ])("%s and %s", async (video, audio, options) => {
    const path = write("a.avi", `-c:v ${video} -c:a ${audio} ${options} -metadata title=Año`);
    const expected = ffprobePackets(path);
    for (const range of [{}, { chunk: 97 }]) {
      const { packets, warnings } = await readPackets(path, range);
      for (const index of [0, 1]) {
        const own = expected.filter(({ stream }) => stream === index);
        expect(rows(only(index, packets))).toEqual(
          own.map(({ size, dts, key }) => [size, expect.closeTo(dts! * 1e9, -6), key]),
        );
      }
      expect(warnings).toEqual([]);
    }
    const [sought, filtered] = [
      await readPackets(path, { start: 1.5e9 }),
      await readPackets(path, { start: 1.5e9, chunk: 999 }),
    ];
    for (const index of [0, 1]) expect(rows(only(index, sought.packets))).toEqual(rows(only(index, filtered.packets)));
    expect(await probe(path, { registry: await registry() })).toMatchObject({
      tags: { title: "Año" },
      streams: [
        { codec: video, width: 64, height: 48 },
        { codec: audio, sampleRate: 48_000 },
      ],
    });
  });

  test.each([
    ["mpeg4", "avi"],
    ["mpeg2video", "avi"],
    ["h264", "avi"],
    ["h264", "mp4"],
  ])("B-frames of %s, first written to %s, get their presentation order", async (codec, first) => {
    const options = `-an -c:v ${codec} -bf 2`;
    const path = join(folder, "copy.avi");
    ffmpeg("-i", write(`b.${first}`, options), "-c", "copy", "-r", "10", path);
    const order = (times: number[]) => times.map((time) => times.filter((other) => other < time).length);
    const expected = order(ffprobePackets(write("b.mkv", options)).map(({ pts }) => pts!));
    expect(expected).not.toEqual(expected.toSorted((a, b) => a - b));
    expect(order((await readPackets(path)).packets.map(({ pts }) => pts!))).toEqual(expected);
  });

  test.skipIf(!has("ffmpeg") || !ffmpeg("-encoders").stdout.includes("libxvid"))(
    "packed B-frames are unpacked, and decode as before",
    async () => {
      const [path, copy] = [write("packed.avi", "-an -c:v libxvid -bf 2 -q:v 3"), join(folder, "unpacked.mkv")];
      await remux(path, copy, { registry: await registry() });
      const decode = (file: string) => ffmpeg("-i", file, "-fps_mode", "passthrough", "-f", "rawvideo", "-");
      const [before, after] = [decode(path), decode(copy)];
      expect(after.stderr).toBe("");
      // The packed file ends with no placeholder, so FFmpeg loses its last B-frame there.
      const common = before.bytes.subarray(0, -64 * 48 * 1.5);
      expect(after.bytes.subarray(0, common.length).equals(common)).toBe(true);
    },
  );

  test("to a pipe, with no sizes and no index", async () => {
    const options = "-c:v mpeg4 -c:a pcm_u8";
    const piped = await readPackets(ffmpeg(...`${SOURCES} ${options} -f avi -`.split(" ")).bytes);
    const { packets } = await readPackets(write("a.avi", options));
    for (const index of [0, 1]) expect(rows(only(index, piped.packets))).toEqual(rows(only(index, packets)));
    expect(piped.warnings).toEqual([]);
  });
});
