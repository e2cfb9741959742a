/** Identifies files held in memory: those under the folder TYPEFIND_FILES, or else a few that FFmpeg writes. */
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import typefinders from "@sdk/plugin-typefinders";
import { Detector } from "@sdk/typefind";
import { fileTypeFromBuffer } from "file-type";
import type { Comparison } from "../comparison.js";
import { race } from "../race.js";

const AUDIO_FORMATS = ["mp3", "adts", "ac3", "flac", "wav", "aiff", "oga"];
const VIDEO_FORMATS = ["ismv", "matroska", "mpegts", "avi", "flv", "mpeg", "gif"];

function readFolder(folder: string): Uint8Array[] {
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name));
  return paths.filter((path) => statSync(path).isFile()).map((path) => readFileSync(path));
}

function encode(source: string, format: string): Uint8Array {
  const args = `-nostdin -v error -f lavfi -i ${source} -f ${format} -`.split(" ");
  const { status, stdout } = spawnSync("ffmpeg", args, { maxBuffer: 1 << 26 });
  if (status !== 0) throw new Error(`FFmpeg did not write ${format}; install it, or set TYPEFIND_FILES to a folder`);
  return stdout;
}

export default async function* (): AsyncGenerator<Comparison> {
  const folder = process.env.TYPEFIND_FILES;
  const files = folder
    ? readFolder(folder)
    : [
        ...AUDIO_FORMATS.map((format) => encode("sine=d=1", format)),
        ...VIDEO_FORMATS.map((format) => encode("testsrc=d=0.4", format)),
      ];
  const detector = new Detector([typefinders]);
  await detector.load();

  // The two name types differently, and know different ones, so their answers are not compared here.
  const each = (identify: (file: Uint8Array) => unknown) => async (): Promise<void> => {
    for (const file of files) await identify(file);
  };
  yield* race({
    name: `identify one of ${files.length} files in memory`,
    work: { operations: files.length },
    rounds: 15,
    ours: each((file) => detector.find(file)),
    peers: [{ name: "file-type", run: each(fileTypeFromBuffer), target: 3 }],
  });
}
