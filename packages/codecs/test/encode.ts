import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ffmpeg, run } from "@sdk/test-support";

export const hex = (text: string) => new Uint8Array(Buffer.from(text.replaceAll(" ", ""), "hex"));
export const latin1 = (text: string) => new Uint8Array(Buffer.from(text, "latin1"));

/** Undoes ffprobe's hex dump. */
const undump = (dump = "") =>
  hex(
    dump
      .split("\n")
      .map((line) => line.slice(10, 50))
      .join(""),
  );

/** Has FFmpeg write several files in one run, from outputs given as `{ file: options }`. */
export function encode(folder: string, source: string, outputs: Record<string, string>) {
  const args = Object.entries(outputs).flatMap(([name, options]) => [
    ...options.split(" ").filter(Boolean),
    join(folder, name),
  ]);
  ffmpeg("-f", "lavfi", "-i", source, ...args);
}

/** A file, and ffprobe's reading of its first stream. */
export function probe(folder: string, name: string, ...more: string[]) {
  const path = join(folder, name);
  const args = [
    "-v",
    "error",
    "-of",
    "json",
    "-show_streams",
    "-show_format",
    "-show_packets",
    "-show_data",
    ...more,
    path,
  ];
  const json = JSON.parse(run("ffprobe", args).stdout);
  const items = json.packets ?? json.packets_and_frames;
  const packets: { data: Uint8Array; key: boolean; pts: number; duration: number }[] = items
    .filter((item) => item.flags)
    .map((item) => ({ ...item, data: undump(item.data), key: item.flags[0] === "K" }));
  const frames = items.filter((item) => !item.flags);
  const [stream] = json.streams;
  return {
    file: new Uint8Array(readFileSync(path)),
    stream,
    format: json.format,
    extradata: undump(stream.extradata),
    packets,
    frames,
  };
}

/** The payload of the first MP4 box of a type. */
export function box(file: Uint8Array, type: string) {
  const bytes = Buffer.from(file);
  const at = bytes.lastIndexOf(type);
  return file.subarray(at + 4, at - 4 + bytes.readUint32BE(at - 4));
}
