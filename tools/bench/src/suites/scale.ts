import { rmSync } from "node:fs";
import { join } from "node:path";
import type { Comparison } from "../comparison.js";
import { CLI, MediaFiles } from "../media-files.js";
import { type Cost, inTurns } from "../processes.js";

const JOBS = [
  { name: "mp4 to mkv, 3 GB", kind: "video", seconds: 600, from: "mp4", to: "mkv" },
  { name: "mkv to mp4, 3 GB", kind: "video", seconds: 600, from: "mkv", to: "mp4" },
  { name: "ts to fragmented mp4, pipes, 3 GB", kind: "video", seconds: 600, from: "ts", to: "-" },
  { name: "mp4 to mkv, 1M packets", kind: "tiny", seconds: 250, from: "mp4", to: "mkv" },
  { name: "mkv to mp4, 1M packets", kind: "tiny", seconds: 250, from: "mkv", to: "mp4" },
] as const;

/** Compares each job with itself at a tenth of the size. It needs 7 GB in the temporary folder. */
export default function* (): Generator<Comparison> {
  const files = new MediaFiles(false);
  for (const { name, kind, seconds, from, to } of JOBS) {
    const output = join(files.folder, `out.${to}`);
    const [small, large] = [seconds, 10 * seconds].map((length) => {
      const input = files.make(kind, length, from);
      const piped = ["bash", "-o", "pipefail", "-c", 'cat "$0" | "$@" remux - - --format mp4 | cat', input, ...CLI];
      const [cost] = inTurns([to === "-" ? piped : [...CLI, "remux", input, output]], 3, output);
      rmSync(input);
      rmSync(output, { force: true });
      return cost;
    }) as [Cost, Cost];
    yield { name, peer: "10 x a tenth of it", unit: "ms", ours: large.ms, theirs: 10 * small.ms };
    yield { name, peer: "a tenth of it", unit: "MB", ours: large.megabytes, theirs: small.megabytes };
  }
}
