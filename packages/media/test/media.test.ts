import {
  createReadStream,
  createWriteStream,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { identify, packets, probe, remux, toChunkInit } from "@sdk/media";
import { Registry } from "@sdk/registry";
import {
  registry as discovered,
  ffmpeg,
  ffprobePackets,
  has,
  inChunks,
  readPackets,
  remuxToBytes,
  root,
  scratch,
} from "@sdk/test-support";
import { describe, expect, test } from "vitest";

const folder = scratch();
const registry = await discovered();
const sample = join(root, "samples/sample.mp4");
const bytes = new Uint8Array(readFileSync(sample));
const without = (name) => new Registry(registry.plugins.filter(({ manifest }) => !manifest.name.endsWith(name)));

// The sample's script asks for six seconds of 320x180 at 25 frames a second, with a key frame each second.
test.each([
  ["a path", () => sample],
  ["a file URL", () => pathToFileURL(sample)],
  ["bytes", () => bytes],
  ["a Blob", () => new Blob([bytes])],
  ["a Web stream", () => inChunks(bytes, 1000)],
  ["a Node stream", () => createReadStream(sample)],
])("%s is identified and probed", async (_, input) => {
  expect(await identify(input(), { registry })).toMatchObject({
    mime: "video/mp4",
    extension: "mp4",
    probability: 100,
  });
  const { streams, tags, duration } = await probe(input(), { registry, count: true });
  expect(streams).toMatchObject([
    { index: 0, type: "video", codec: "h264", width: 320, height: 180, frameRate: 25, packets: 150 },
    { index: 1, type: "audio", codec: "aac", sampleRate: 48000, channels: 2 },
  ]);
  expect([tags.title, duration]).toEqual(["Test pattern", 6e9]);
});

test("unknown content has no identity, and fails a probe", async () => {
  for (const input of [new Uint8Array(0), Uint8Array.of(0, 1, 254, 7, 0, 0, 3)]) {
    expect(await identify(input, { registry })).toBeUndefined();
    await expect(probe(input, { registry })).rejects.toMatchObject({ code: "unknown-type" });
  }
});

test("a missing plugin is named by what it would have done", async () => {
  await expect(probe(sample, { registry: without("mp4") })).rejects.toThrow(/video\/quicktime.*no plugin reads/);
  await expect(probe(sample, { registry: without("node") })).rejects.toThrow('no plugin reads from "file"');
  await expect(remux(sample, join(folder, "a.mkv"), { registry: without("matroska") })).rejects.toThrow(
    /no plugin writes \.mkv/,
  );
});

test("packets come with a decoder configuration, and start at a key frame", async () => {
  const { packets: all } = await readPackets(sample, { start: 2.5e9, end: 3.5e9 });
  const video = all.filter(({ stream }) => stream.type === "video");
  expect(video).toHaveLength(50);
  expect(toChunkInit(video[0])).toMatchObject({ type: "key", timestamp: 2_000_000, duration: 40_000 });
  expect(video[0].stream.decoderConfig).toMatchObject({ codec: expect.stringMatching(/^avc1\./), codedWidth: 320 });
  const audio = all.filter(({ stream }) => stream.type === "audio");
  expect([audio[0].pts / 1e9, audio.at(-1).pts / 1e9]).toEqual([expect.closeTo(2, 1), expect.closeTo(4, 1)]);
});

test("leaving the loop closes the input", async () => {
  const input = createReadStream(sample, { highWaterMark: 100 });
  for await (const _ of packets(input, { registry })) break;
  expect(input.destroyed).toBe(true);
});

test("an abort ends the loop with an error", async () => {
  const controller = new AbortController();
  let count = 0;
  const read = async () => {
    for await (const _ of packets(sample, { registry, signal: controller.signal }))
      if (++count === 3) controller.abort();
  };
  await expect(read()).rejects.toMatchObject({ code: "aborted" });
  expect(count).toBe(3);
});

test("streams are selected by type or index, and a wrong choice lists them", async () => {
  const codecs = async (options) =>
    (await probe(await remuxToBytes(sample, "mkv", options), { registry })).streams.map(({ codec }) => codec);
  expect(await codecs({ streams: ["audio"] })).toEqual(["aac"]);
  expect(await codecs({ exclude: [1] })).toEqual(["h264"]);
  await expect(codecs({ streams: [5] })).rejects.toThrow("there is no stream 5; the input has stream 0 (video, h264)");
  await expect(codecs({ streams: ["subtitle"] })).rejects.toThrow("no stream is selected");
  await expect(codecs({ start: 7e9 })).rejects.toThrow("past the end");
});

test("a stream that the target cannot carry is an error that says how to leave it out", async () => {
  const output = join(folder, "a.aac");
  await expect(remux(sample, output, { registry })).rejects.toThrow(/stream 0 \(video, h264\) cannot be.*"exclude: 0"/);
  expect(existsSync(output)).toBe(false);
  await remux(sample, output, { registry, exclude: [0] });
  expect((await probe(output, { registry })).streams).toMatchObject([{ codec: "aac", sampleRate: 48000 }]);
});

test("an aborted remux leaves an earlier file as it was, and nothing else", async () => {
  const own = mkdtempSync(join(folder, "aborted-"));
  const output = join(own, "out.mkv");
  writeFileSync(output, "earlier");
  const controller = new AbortController();
  const stalling = new ReadableStream({ start: (source) => source.enqueue(bytes.subarray(0, 60_000)) });
  const options = { registry, overwrite: true, signal: controller.signal, onProgress: () => controller.abort() };
  await expect(remux(stalling, output, options)).rejects.toMatchObject({ code: "aborted" });
  expect([readdirSync(own), readFileSync(output, "utf8")]).toEqual([["out.mkv"], "earlier"]);
});

test("a remux into a Node stream ends with full progress", async () => {
  const output = join(folder, "streamed");
  const reports = [];
  await remux(sample, createWriteStream(output), {
    registry,
    format: "mp4",
    onProgress: (progress) => reports.push(progress),
  });
  expect(reports.at(-1)).toEqual({ position: 6e9, duration: 6e9, fraction: 1 });
  expect((await probe(output, { registry, count: true })).streams[0].packets).toBe(150);
});

describe.skipIf(!has("ffmpeg", "ffprobe"))("a cut", () => {
  const formats = ["mp4", "mkv", "ts"];
  test.each([...formats, "flv"].flatMap((from) => formats.map((to) => [from, to])))(
    "from %s to %s shows the same pictures, in sync",
    async (from, to) => {
      const [input, output] = [join(folder, `cut-${to}.${from}`), join(folder, `cut-${from}-out.${to}`)];
      ffmpeg("-i", sample, "-c", "copy", input);
      await remux(input, output, { registry, start: 2.5e9, end: 3.5e9 });
      const pictures = (path) =>
        ffmpeg("-i", path, "-an", "-vsync", "passthrough", "-f", "framemd5", "-").stdout.match(/\w{32}$/gm);
      expect(pictures(output)).toEqual(pictures(sample).slice(50, 100));
      const starts = [0, 1].map((index) => ffprobePackets(output).find(({ stream }) => stream === index).pts);
      // The audio starts with the packet that spans the key frame's time.
      expect(starts[0] - starts[1]).toBeGreaterThanOrEqual(-0.001);
      expect(starts[0] - starts[1]).toBeLessThan(1024 / 48000 + 0.001);
    },
  );
});
