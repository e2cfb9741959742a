/** What each element is tested with: an ElementCase, and the `properties` to make it with. */
import { closeSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { Readable, Writable } from "node:stream";
import { BlobOutput } from "@sdk/media";
import { inChunks, scratch } from "@sdk/test-support";
import { onTestFinished } from "vitest";
import { ffmpegFiles, files, noise, pcm, RAW, streams, vp8 } from "./media.js";

const folder = scratch();
const [input, output] = [join(folder, "input"), join(folder, "output")];
writeFileSync(input, noise);

const bytes = { data: noise };
const samples = { caps: RAW, stream: { type: "audio" }, data: noise, frameSize: 4 };
const given =
  (properties, ...inputs) =>
  () => ({ properties, inputs });
const reading = (file) => async () => ({ inputs: [{ data: await file() }] });
const writing =
  (...sources) =>
  async () => ({ inputs: (await Promise.all(sources.map((make) => make()))).flat() });

const onPads = (inputs) => inputs.map((one) => ({ ...one, pad: `${one.stream.type}_%u` }));
const parsed = (name, file) => async () => streams(name, { data: await file() });
const fromMp4 = async () => onPads(await streams("qtdemux", { data: await files.mp4() }));
const fromTs = async () =>
  onPads([...(await parsed("h264parse", files.h264)()), ...(await parsed("aacparse", files.aac)())]);
const opus = async () => onPads(await parsed("oggdemux", files.opus)());

/** A case for an element that is given an open file for each run. */
function withDescriptor(path, flags) {
  const prepare = (element) => {
    const fd = openSync(path, flags);
    onTestFinished(() => closeSync(fd));
    element.set("fd", fd);
  };
  return flags === "w" ? { inputs: [bytes], prepare, written: () => readFileSync(path) } : { prepare };
}

/** A case for a sink that writes to a new stream in each run. */
function withStream(make) {
  let chunks: Uint8Array[];
  const prepare = (element) => {
    const own = (chunks = []);
    element.set(
      "stream",
      make((chunk) => void own.push(chunk)),
    );
  };
  return { inputs: [bytes], prepare, written: () => Buffer.concat(chunks) };
}

export const cases = {
  appsink: given({ sync: false }, bytes),
  appsrc: () => ({
    async drive(element) {
      await element.push(noise);
      element.end();
    },
  }),
  capsfilter: given({ caps: RAW }, pcm()),
  concat: given({}, { ...pcm(), pad: "sink_%u" }, { ...pcm(), pad: "sink_%u" }),
  fakesink: given({}, bytes),
  fakesrc: given({ numBuffers: 5, sizetype: "fixed", filltype: "pattern" }),
  // The order in which two inputs merge is by design a matter of timing.
  funnel: given({}, { ...pcm(), pad: "sink_%u" }),
  identity: given({}, bytes),
  parsebin: reading(files.mkv),
  queue: given({ maxSizeBuffers: 2 }, bytes),
  tee: () => ({ inputs: [bytes], requestPads: ["src_%u", "src_%u"] }),
  typefind: reading(files.wav),

  fdsink: () => withDescriptor(output, "w"),
  fdsrc: () => withDescriptor(input, "r"),
  filesink: () => ({ properties: { location: output }, inputs: [bytes], written: () => readFileSync(output) }),
  filesrc: given({ location: input, blocksize: 1000 }),
  nodestreamsink: () => withStream((keep) => new Writable({ write: (chunk, _encoding, done) => done(keep(chunk)) })),
  nodestreamsrc: () => ({ prepare: (element) => element.set("stream", Readable.from([noise, noise])) }),

  blobsink: () => ({
    inputs: [bytes],
    prepare: (element) => element.set("target", new BlobOutput()),
    written: async (element) => new Uint8Array(await element.get("target").blob.arrayBuffer()),
  }),
  blobsrc: given({ blob: new Blob([noise]), blocksize: 1000 }),
  async httpsrc() {
    const server = createServer((_, response) => response.end(noise));
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    onTestFinished(() => server.close().closeAllConnections());
    return { properties: { location: `http://127.0.0.1:${server.address().port}/` } };
  },
  webstreamsink: () => withStream((write) => new WritableStream({ write })),
  webstreamsrc: () => ({ prepare: (element) => element.set("stream", inChunks(noise, 1000)) }),

  audioconvert: () => ({ inputs: [samples], accepts: "audio/x-raw, format=F32LE, channels=1" }),
  audiomixer: given({}, { ...pcm(), pad: "sink_%u" }, { ...pcm(), pad: "sink_%u" }),
  audioresample: () => ({ inputs: [samples], accepts: "audio/x-raw, rate=11025" }),
  audiotestsrc: given({ numBuffers: 5 }),
  level: given({}, samples),
  volume: given({ volume: 0.5 }, samples),

  aacparse: reading(files.aac),
  ac3parse: reading(files.eac3),
  aiffparse: reading(files.aiff),
  flacparse: reading(files.flac),
  flvdemux: reading(files.flv),
  h264parse: reading(files.h264),
  ivfparse: reading(files.ivf),
  matroskademux: reading(files.mkv),
  mpegaudioparse: reading(files.mp3),
  oggdemux: reading(files.opus),
  qtdemux: reading(files.mp4),
  tsdemux: reading(files.ts),
  wavparse: reading(files.wav),

  ac3mux: writing(parsed("ac3parse", files.eac3)),
  adtsmux: writing(parsed("aacparse", files.aac)),
  flacmux: writing(parsed("flacparse", files.flac)),
  id3v2mux: writing(parsed("mpegaudioparse", files.mp3)),
  ivfmux: writing(vp8),
  m2tsmux: writing(fromTs),
  matroskamux: writing(fromMp4),
  mp4mux: writing(fromMp4),
  mpegtsmux: writing(fromTs),
  oggmux: writing(opus),
  qtmux: writing(fromMp4),
  wavenc: writing(pcm),
  webmmux: writing(() => onPads([vp8()]), opus),
};

export const ffmpegCases = {
  avidemux: reading(ffmpegFiles.avi),
  dcaparse: reading(ffmpegFiles.dts),
  h265parse: reading(ffmpegFiles.hevc),
  mpeg4videoparse: reading(ffmpegFiles.m4v),
  mpegvideoparse: reading(ffmpegFiles.m2v),
};
