import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type Packet, probe } from "@sdk/media";
import { ffmpeg, ffprobePackets, has, readPackets, registry, scratch } from "@sdk/test-support";
import fc from "fast-check";
import { describe, expect, test } from "vitest";

const summary = (packets: Packet[], type: string) =>
  packets
    .filter(({ stream }) => stream.type === type)
    .map(({ data, pts, key }) => [data.length, Math.round(pts! / 1e6), key]);

describe.skipIf(!has("ffmpeg"))("files that FFmpeg writes", () => {
  const folder = scratch();
  const write = (name: string, options: string) => {
    ffmpeg(
      ..."-f lavfi -i testsrc2=s=80x48:r=10:d=3 -f lavfi -i sine=d=3 -g 6".split(" "),
      ...options.split(" "),
      join(folder, name),
    );
    return join(folder, name);
  };

  test.each([
    ["h264", "aac", 44_100],
    ["flv1", "mp3", 22_050],
    ["flashsv", "adpcm_swf", 11_025],
    ["flashsv2", "nellymoser", 8000],
    ["mpeg4", "speex", 16_000],
    ["flv1", "pcm_alaw", 8000],
  ])("%s and %s", async (video, audio, sampleRate) => {
    const path = write("a.flv", `-c:v ${video} -c:a ${audio} -ar ${sampleRate} -strict -2 -metadata title=Ça`);
    const expected = ["v", "a"].map((kind) => ffprobePackets(path, "-select_streams", kind));
    for (const chunk of [undefined, 61]) {
      const { packets, warnings } = await readPackets(path, { chunk });
      for (const [index, type] of ["video", "audio"].entries()) {
        const own = expected[index]!;
        const near = (pts: number) => expect.closeTo(pts * 1000, audio === "mp3" ? -0.4 : 1);
        expect(summary(packets, type)).toEqual(own.map(({ size, pts, key }) => [size, near(pts!), key]));
      }
      expect(warnings).toEqual([]);
    }
    const { streams, tags } = await probe(path, { registry: await registry() });
    expect(streams).toMatchObject([
      { codec: video, width: 80, height: 48 },
      { codec: audio, sampleRate, channels: 1 },
    ]);
    expect(tags.title).toBe("Ça");
  });

  test.each(["add_keyframe_index", "no_metadata"])(
    "a seek with %s gives what reading from the start does",
    async (flag) => {
      const path = write("seek.flv", `-c:v h264 -c:a aac -flvflags ${flag}`);
      for (const start of [0.1e9, 1.25e9, 2.05e9, 2.9e9]) {
        const [sought, filtered] = [
          await readPackets(path, { start }),
          await readPackets(path, { start, chunk: 4096 }),
        ];
        for (const type of ["video", "audio"])
          expect(summary(sought.packets, type)).toEqual(summary(filtered.packets, type));
        expect(summary(sought.packets, "video")[0]?.[2]).toBe(true);
      }
    },
  );

  test("damage never causes an internal error", async () => {
    const file = readFileSync(write("damage.flv", "-t 0.3 -c:v h264 -c:a aac"));
    const property = fc.asyncProperty(fc.integer({ min: 4, max: 600 }), fc.nat(255), async (at, byte) => {
      const outcome = await readPackets(Buffer.from(file).fill(byte, at, at + 2), { start: 0.2e9 }).catch(
        (error) => error,
      );
      expect(outcome.code).not.toBe("internal");
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });

  // FFmpeg 5 cannot write Enhanced FLV, so its packets are wrapped here as the specification lays out.
  test.each([
    ["hevc", "hvc1", "-x265-params log-level=none -tag:v hvc1"],
    ["av1", "av01", "-cpu-used 8"],
    ["vp9", "vp09", "-cpu-used 8"],
  ])("Enhanced FLV with %s", async (codec, fourcc, options) => {
    const source = (await readPackets(write("a.mp4", `-an -t 0.8 -c:v ${codec} ${options}`))).packets;
    const tag = (first: number, time: number, ...parts: Uint8Array[]) => {
      const out = Buffer.concat([Buffer.alloc(11), Buffer.of(first), Buffer.from(fourcc), ...parts, Buffer.alloc(4)]);
      out.writeUInt32BE(0x0900_0000 + out.length - 15, 0);
      out.writeUIntBE(time, 4, 3);
      out.writeUInt32BE(out.length - 4, out.length - 4);
      return out;
    };
    const zero = source[0]!.dts!;
    const frames = source.map(({ key, pts, dts, data }) => {
      const delay = Buffer.alloc(3);
      delay.writeIntBE((pts! - dts!) / 1e6, 0, 3);
      return tag(key ? 0x91 : 0xa1, (dts! - zero) / 1e6, ...(codec === "hevc" ? [delay] : []), data);
    });
    const { stream } = source[0]!;
    const header = Buffer.from("464c5601010000000900000000", "hex");
    const { packets } = await readPackets(
      Buffer.concat([header, tag(0x90, 0, stream.caps.getBuffer("codec_data")!), ...frames]),
    );
    expect(packets.map(({ data, pts, key }) => [data, pts! + zero, key])).toEqual(
      source.map(({ data, pts, key }) => [data, pts, key]),
    );
    expect(packets[0]?.stream).toMatchObject({ codec, width: 80, height: 48, codecString: stream.codecString });
  });
});
