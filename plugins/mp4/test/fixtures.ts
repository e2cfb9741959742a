import { createHash } from "node:crypto";
import { BaseSink } from "@sdk/base-elements";
import { Caps } from "@sdk/caps";
import { defineElement, MediaBuffer, Pipeline } from "@sdk/flow";
import { ffmpeg, registry, run } from "@sdk/test-support";

export const PICTURE = "-f lavfi -i testsrc2=s=128x96:r=25";
export const TONE = "-f lavfi -i sine=r=48000";
export const H264 = "-c:v libx264 -preset ultrafast -bf 2 -g 10";
export const MOVIE = `${PICTURE} ${TONE} -t 2 ${H264} -c:a aac`;

/** Has FFmpeg write a file. */
export function encode(path, options, ...more) {
  ffmpeg(...options.split(" "), ...more, path);
  return path;
}

export const ffprobe = (path) =>
  JSON.parse(run("ffprobe", ["-v", "error", "-show_streams", "-show_format", "-of", "json", path]).stdout);
export const md5 = (data) => createHash("md5").update(data).digest("hex");
export const ofStream = (packets, index) => packets.filter(({ stream }) => (stream.index ?? stream) === index);
export const summary = (packets) =>
  packets.map(({ stream, pts, dts, key, data }) => [stream.index, pts, dts, key, md5(data)]);

/** The types of a file's top-level boxes. */
export function topBoxes(bytes) {
  const data = Buffer.from(bytes);
  const types = [];
  for (let at = 0; at < data.length; at += data.readUInt32BE(at)) types.push(data.toString("latin1", at + 4, at + 8));
  return types;
}

const join = (parts) =>
  Buffer.concat(parts.map((part) => (typeof part === "string" ? Buffer.from(part, "latin1") : part)));
export const words = (...values) => Buffer.from(Uint32Array.from(values).buffer).swap32();
export const box = (type, ...parts) => join([words(8 + join(parts).length), type, ...parts]);

/** A `trak` of 16 by 16 pictures at 1000 ticks a second. */
export function pictureTrack({ id = 1, tables, entries = [pictureEntry("jpeg")], matrix = [1, 0, 0, 1], extra = [] }) {
  const [a, b, c, d] = matrix.map((value) => value * 65536);
  const stbl = box("stbl", box("stsd", words(0, entries.length), ...entries), ...tables);
  return box(
    "trak",
    box("tkhd", words(3, 0, 0, id, 0, 0, 0, 0, 0, 0, a, b, 0, c, d, 0, 0, 0, 1 << 30, 0, 0)),
    ...extra,
    box("mdia", box("mdhd", words(0, 0, 0, 1000, 0, 0x55c40000)), box("hdlr", words(0, 0), "vide"), box("minf", stbl)),
  );
}
export const pictureEntry = (type, size = 16, ...boxes) =>
  box(type, Buffer.alloc(24), words(size * 0x10001), Buffer.alloc(50), ...boxes);
export const FTYP = box("ftyp", "isom", words(0), "isom");
export const moov = (...boxes) => box("moov", box("mvhd", words(0, 0, 0, 1000, 0)), ...boxes);

/** Keeps what is written as pieces, without copying them. It can rewrite unless it stands for a pipe. */
class PieceSink extends BaseSink {
  static definition = defineElement({
    name: "piecesink",
    class: "Sink",
    description: "For tests",
    pads: { sink: "ANY" },
  });
  pieces = [];
  isPipe = false;
  canRewrite(insert) {
    return !this.isPipe && !insert;
  }
  render({ data, offset }) {
    this.pieces.push({ data, offset });
  }
  rewrite({ data, offset }) {
    this.pieces.push({ data, offset });
  }
  get bytes() {
    const bytes = new Uint8Array(Math.max(...this.pieces.map(({ data, offset }) => offset + data.length)));
    for (const { data, offset } of this.pieces) bytes.set(data, offset);
    return bytes;
  }
}

/** Muxes streams, each a list of packets whose first has `caps`. */
export async function mux(streams, { isPipe = false, limits = {}, ...properties } = {}) {
  const plugins = await registry();
  const pipeline = new Pipeline({ limits });
  const muxer = pipeline.add(await plugins.make("mp4mux", properties));
  const sink = pipeline.add(new PieceSink({ sync: false }));
  sink.isPipe = isPipe;
  muxer.link(sink);
  for (const packets of streams) {
    const source = pipeline.add(await plugins.make("appsrc", { format: "time", maxBytes: 0 }));
    for (const { caps, data, key = true, ...fields } of packets) {
      if (caps) source.set("caps", typeof caps === "string" ? Caps.parse(caps) : caps);
      await source.push(new MediaBuffer(data, { ...fields, flags: key ? 0 : 1 }));
    }
    source.end();
    source.link(muxer);
  }
  await pipeline.run();
  return { sink, warnings: pipeline.warnings.map(({ message }) => message) };
}
