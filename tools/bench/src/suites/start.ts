import { join } from "node:path";
import type { Comparison } from "../comparison.js";
import { CLI, CLI_FOLDER } from "../media-files.js";
import { inTurns } from "../processes.js";

const ALLOWANCE_MS = 60;

export default function* (): Generator<Comparison> {
  const sample = join(CLI_FOLDER, "../../samples/sample.mp4");
  const commands = [
    [...CLI, "probe", sample],
    [process.execPath, "-e", ""],
    ["ffprobe", sample],
  ];
  const [ours, node, ffprobe] = inTurns(commands, 31).map(({ ms }) => ms) as [number, number, number];
  yield { name: "probe, whole process", peer: "ffprobe", unit: "ms", ours, theirs: ffprobe };
  yield {
    name: "probe, less Node's own start",
    peer: "the allowance",
    unit: "ms",
    ours: ours - node,
    theirs: ALLOWANCE_MS,
    target: 1,
  };
}
