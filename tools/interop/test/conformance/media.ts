/** Short inputs in every format. Our own muxers make most, from the sample and from frames that are built here. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { MediaBuffer, MILLISECOND, SECOND } from "@sdk/flow";
import { Harness } from "@sdk/harness";
import { ffmpeg, registry, remuxToBytes, root } from "@sdk/test-support";
import { eac3Frame, mp3Frame } from "../../../../plugins/audioparsers/test/frames.js";
import { header, variableFrames } from "../../../../plugins/flac/test/build.js";
import { opusPages, packet } from "../../../../plugins/ogg/test/build.js";

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const joined = (pieces) => new Uint8Array(Buffer.concat(pieces));
function once(make) {
  let made;
  return () => (made ??= make());
}

export const noise = Uint8Array.from({ length: 6000 }, (_, n) => Math.imul(n * n, 0x9e3779b1) >>> 24);
export const RAW = "audio/x-raw, format=S16LE, layout=interleaved, rate=8000, channels=2";

/** Twelve packets of 20 ms. */
const timed = (make) =>
  times(12, (n) => new MediaBuffer(make(n), { pts: n * 20 * MILLISECOND, duration: 20 * MILLISECOND }));
export const pcm = () => ({ caps: RAW, stream: { type: "audio" }, data: timed((n) => noise.slice(n, n + 640)) });
export const vp8 = () => ({
  caps: "video/x-vp8, width=16, height=16, framerate=50/1",
  stream: { type: "video" },
  data: timed((n) => Uint8Array.of(0x10, 0, 0, 0x9d, 1, 0x2a, 16, 0, 16, 0, n)),
});

/** Runs inputs through an element, and returns its outputs. */
async function through(name, inputs) {
  const harness = new Harness(await (await registry()).make(name), { timeout: 50_000 });
  if (harness.outputs.length > 0) harness.output().rewritable = true;
  await harness.start();
  harness.input().stream = inputs.stream ?? harness.input().stream;
  if (inputs.caps) await harness.setCaps(inputs.caps);
  for (const data of [inputs.data].flat()) await harness.push(data);
  await harness.end();
  return harness.outputs;
}

/** The streams that a demuxer or parser finds, as inputs for another element. */
export async function streams(name, input) {
  const outputs = await through(name, input);
  return outputs.map(({ caps, stream, buffers }) => ({ caps, stream, data: buffers }));
}

const muxed = (name, input) => once(async () => (await through(name, input()))[0].bytes);
const cutSample = (format) =>
  once(() => remuxToBytes(readFileSync(join(root, "samples/sample.mp4")), format, { stop: SECOND / 2 }));
const encoded = (source, ...args) =>
  once(() => new Uint8Array(ffmpeg("-f", "lavfi", "-i", source, ...args, "-t", "0.3", "-").bytes));
const PATTERN = "testsrc=size=64x64:rate=25";

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
/** FORM, COMM and the start of SSND, for 1500 frames of 16-bit stereo at 8 kHz. */
const AIFF_HEADER =
  "464f524d 0000179e 41494646 434f4d4d 00000012 0002 000005dc 0010 400bfa00000000000000 53534e44 00001778 0000000000000000";

/** An audio tag with an MP3 frame of 96 bytes. */
function flvTag(n) {
  const head = hex("08 000061 000000 00 000000 2f");
  head.writeUIntBE(n * 24, 4, 3);
  return Buffer.concat([head, mp3Frame(1, n), hex("0000006c")]);
}

export const files = {
  mp4: cutSample("mp4"),
  mkv: cutSample("mkv"),
  ts: cutSample("ts"),
  flv: () => joined([hex("464c56 01 04 00000009 00000000"), ...times(20, flvTag)]),
  aac: once(async () => {
    const [, audio] = await streams("tsdemux", { data: await files.ts() });
    return joined(audio.data.map(({ data }) => data));
  }),
  h264: once(async () => {
    const [video] = await streams("tsdemux", { data: await files.ts() });
    return joined(video.data.map(({ data }) => data));
  }),
  ivf: muxed("ivfmux", vp8),
  wav: muxed("wavenc", pcm),
  aiff: () => joined([hex(AIFF_HEADER), noise]),
  mp3: () => joined(times(20, (n) => mp3Frame(1 + (n % 9), n))),
  eac3: () => joined(times(12, (n) => eac3Frame(200, false, n))),
  flac: () => joined([header(16, 400), ...variableFrames([400, 300, 400, 200, 16])]),
  opus: () => joined(opusPages(times(50, (n) => packet(40 + n, n)))),
};

/** Formats that nothing here writes. */
export const ffmpegFiles = {
  avi: encoded(PATTERN, "-f", "lavfi", "-i", "sine=r=8000", "-c:a", "pcm_s16le", "-f", "avi"),
  dts: encoded("sine=r=48000", "-strict", "-2", "-b:a", "320k", "-f", "dts"),
  hevc: encoded(PATTERN, "-pix_fmt", "yuv420p", "-x265-params", "log-level=none", "-f", "hevc"),
  m2v: encoded(PATTERN, "-bf", "2", "-f", "mpeg2video"),
  m4v: encoded(PATTERN, "-f", "m4v"),
};
