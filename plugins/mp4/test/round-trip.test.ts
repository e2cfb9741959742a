import { closeSync, openSync, writeSync } from "node:fs";
import { join } from "node:path";
import { aacCaps } from "@sdk/codecs";
import { packets as iterate } from "@sdk/media";
import { ffprobePackets, has, readPackets, registry, scratch } from "@sdk/test-support";
import fc from "fast-check";
import { expect, test } from "vitest";
import { md5, mux, ofStream, summary, topBoxes } from "./fixtures.js";

const folder = scratch();
const JPEG = "image/jpeg, width=16, height=16";
const AAC = aacCaps(Uint8Array.of(0x11, 0x88));
const LAYOUTS = [{}, { faststart: true }, { fragmentDuration: 100 }, { isPipe: true }];
const payload = (size, seed) => new Uint8Array(size).fill(seed + 1).fill(200 - seed, 0, 3);

/** Frames of 40 ms, each second pair reordered, with a key frame every five. */
const video = (count, start = 0, size = 20) =>
  Array.from({ length: count }, (_, n) => ({
    caps: n === 0 && JPEG,
    data: payload(size + (n % 7), n),
    dts: (start + 40 * (n - 1)) * 1e6,
    pts: (start + 40 * (n + [0, 1, -1, 0, 0][n % 5])) * 1e6,
    duration: 40e6,
    key: n % 5 === 0,
  }));
const audio = (count, start = 0) =>
  Array.from({ length: count }, (_, n) => ({
    caps: n === 0 && AAC,
    data: payload(9, n),
    pts: Math.round(((start + 1024 * n) * 1e9) / 48000),
    key: true,
  }));
const essence = (list) => list.map(({ data, pts, key }) => [md5(data), pts, key]);

test("any streams come back with their bytes and times, in every layout, pulled or pushed", async () => {
  const counts = fc.tuple(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 80 }));
  const starts = fc.tuple(fc.integer({ min: -200, max: 900 }), fc.integer({ min: -3000, max: 30_000 }));
  const chunk = fc.constantFrom(undefined, 1, 13, 700);
  await fc.assert(
    fc.asyncProperty(
      counts,
      starts,
      fc.constantFrom(...LAYOUTS),
      chunk,
      async ([frames, blocks], [a, b], layout, size) => {
        const streams = [video(frames, a), audio(blocks, b)];
        const { sink, warnings } = await mux(streams, layout);
        const read = await readPackets(sink.bytes, { chunk: size });
        expect([warnings, read.warnings]).toEqual([[], []]);
        for (const [index, stream] of streams.entries())
          expect(essence(ofStream(read.packets, index))).toEqual(essence(stream));
      },
    ),
    { seed: 6, numRuns: 40 },
  );
});

test.each([
  [{}, "ftyp free mdat moov"],
  [{ faststart: true, isPipe: true }, "ftyp moov free mdat"],
  [{ isPipe: true }, "ftyp moov moof mdat moof mdat mfra"],
])("%j lays the file out as %s", async (layout, types) => {
  expect(topBoxes((await mux([video(50)], layout)).sink.bytes).join(" ")).toBe(types);
});

test("fast start on a pipe stops at the spool limit", async () => {
  const layout = { faststart: true, isPipe: true, limits: { maxSpoolBytes: 10_000 } };
  await expect(mux([video(50, 0, 1000)], layout)).rejects.toMatchObject({ code: "limit" });
});

test("audio whose times were rounded to milliseconds gets its exact times back", async () => {
  const rounded = audio(200).map((packet) => ({ ...packet, pts: Math.round(packet.pts / 1e6) * 1e6 }));
  expect(essence((await readPackets((await mux([rounded])).sink.bytes)).packets)).toEqual(essence(audio(200)));
});

test.each(LAYOUTS)("a seek in %j starts at the key frame before it, with the sound for that time", async (layout) => {
  const { bytes } = (await mux([video(100), audio(188)], layout)).sink;
  for (const [start, key] of [
    [100, 0],
    [1000, 1000],
    [2390, 2200],
    [3900, 3800],
  ]) {
    const { packets } = await readPackets(bytes, { start: start * 1e6 });
    expect(essence(ofStream(packets, 0))).toEqual(essence(video(100).slice(key / 40)));
    expect(ofStream(packets, 1)[0].pts).toBe(audio(188)[Math.floor((key * 48) / 1024)].pts);
  }
});

test.each(LAYOUTS.slice(1, 3))("a cut file in %j gives every whole packet and a warning", async (layout) => {
  const streams = [video(20, 0, 200), audio(30)];
  const bytes = Buffer.from((await mux(streams, layout)).sink.bytes);
  const whole = (await readPackets(bytes)).packets;
  for (const cut of [8, 12, 19].map((n) => bytes.lastIndexOf(streams[0][n].data) + 100)) {
    const want = whole.filter(({ data }) => data.byteOffset - bytes.byteOffset + data.length <= cut);
    for (const chunk of [undefined, 50]) {
      const read = await readPackets(bytes.subarray(0, cut), { chunk });
      expect(summary(read.packets)).toEqual(summary(want));
      expect(read.warnings).toEqual([expect.objectContaining({ message: expect.stringContaining("cut short") })]);
    }
  }
});

test("damage anywhere ends in packets or a named error", async () => {
  const files = await Promise.all(
    LAYOUTS.map(async (layout) => (await mux([video(12), audio(12)], layout)).sink.bytes),
  );
  const changes = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 0x7f, 0x80, 0xff)), {
    minLength: 1,
    maxLength: 12,
  });
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...files),
      changes,
      fc.constantFrom({}, { chunk: 300 }, { start: 3e8 }),
      async (file, list, how) => {
        const bytes = file.slice();
        for (const [at, value] of list) bytes[12 + (at % (bytes.length - 12))] = value;
        const code = await readPackets(bytes, how).then(
          () => "read",
          (error) => error.code,
        );
        expect(["read", "malformed", "truncated", "unsupported", "limit", "unknown-type"]).toContain(code);
      },
    ),
    { seed: 9, numRuns: 200 },
  );
});

test("a stream that is not wanted is not read", async () => {
  const { bytes } = (await mux([video(60, 0, 400_000), audio(2)], { faststart: true })).sink;
  let read = 0;
  class CountingBlob extends Blob {
    slice(from, to) {
      read += to - from;
      return super.slice(from, to);
    }
  }
  const sizes = [];
  for await (const { data } of iterate(new CountingBlob([bytes]), { registry: await registry(), streams: ["audio"] }))
    sizes.push(data.length);
  expect(sizes).toEqual([9, 9]);
  expect(read).toBeGreaterThan(0);
  expect(read).toBeLessThan(bytes.length / 8);
});

test("a configuration that changes gets a second description, or in fragments an error", async () => {
  const changing = audio(100).map((packet, n) =>
    n === 90 ? { ...packet, caps: aacCaps(Uint8Array.of(0x11, 0x90)) } : packet,
  );
  const { packets } = await readPackets((await mux([changing])).sink.bytes);
  expect(packets.slice(88, 92).map(({ stream }) => stream.channels)).toEqual([1, 1, 2, 2]);
  await expect(mux([changing], { isPipe: true })).rejects.toMatchObject({ code: "unsupported" });
});

test("an AMR packet of five frames lasts 100 ms", async () => {
  const data = new Uint8Array(5 * 32).fill(0x3c);
  const { sink } = await mux([[0, 100e6].map((pts) => ({ caps: "audio/AMR, rate=8000, channels=1", data, pts }))]);
  expect((await readPackets(sink.bytes)).packets.map(({ duration }) => duration)).toEqual([100e6, 100e6]);
});

test("text cues become timed text, with empty samples between them", async () => {
  const cue = (text, pts) => ({ caps: "text/x-raw, format=utf8", data: Buffer.from(text), pts, duration: 1e9 });
  const { packets } = await readPackets((await mux([[cue("a <i>é</i>", 1e9), cue("1 < 2", 3e9)]])).sink.bytes);
  expect(packets.map(({ pts, data }) => [pts / 1e9, Buffer.from(data).toString("hex")])).toEqual([
    [0, "0000"],
    [1, "00046120c3a9" + "000000167374796c0001" + "0002000300010212ffffffff"],
    [2, "0000"],
    [3, "000531203c2032"],
  ]);
});

test.skipIf(process.platform === "win32")("media past 4 GB gets a 64-bit mdat and offsets", async () => {
  const filler = new Uint8Array(1 << 26);
  const frames = video(70).map((frame, n) => (n < 65 ? { ...frame, data: filler } : frame));
  const { pieces } = (await mux([frames])).sink;
  // The filler is left as holes, so the file takes almost no space.
  const path = join(folder, "large.mp4");
  const fd = openSync(path, "w");
  for (const { data, offset } of pieces) if (data.length < filler.length) writeSync(fd, data, 0, data.length, offset);
  closeSync(fd);
  expect(essence((await readPackets(path, { start: 2.6e9 })).packets)).toEqual(essence(frames.slice(65)));
  if (!has("ffprobe")) return;
  const tail = ffprobePackets(path, "-nofind_stream_info", "-read_intervals", "2.7%");
  expect(tail.map((packet) => packet.md5)).toEqual(frames.slice(65).map(({ data }) => md5(data)));
});
