import { rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Comparison } from "../comparison.js";
import { CLI, FFMPEG, MediaFiles } from "../media-files.js";
import { inTurns } from "../processes.js";

const DEMUXERS: Record<string, string> = { mp4: "qtdemux", mkv: "matroskademux", ts: "tsdemux" };
const MUXERS: Record<string, string> = { mp4: "mp4mux", mkv: "matroskamux", ts: "mpegtsmux" };
const QUEUE = "queue max-size-buffers=0 max-size-time=0 max-size-bytes=0";
const MEDIABUNNY = fileURLToPath(new URL("../mediabunny-remux.js", import.meta.url));
const JOBS = [
  ["video", 600, "mp4", "mkv"],
  ["video", 600, "ts", "mp4"],
  ["video", 600, "mkv", "ts"],
  ["tiny", 1000, "mp4", "mkv"],
] as const;

export default function* (): Generator<Comparison> {
  const files = new MediaFiles(true);
  for (const [kind, seconds, from, to] of JOBS) {
    const input = files.make(kind, seconds, from);
    const output = join(files.folder, `out.${to}`);
    const branches = (kind === "video" ? ["video/x-h264 ! h264parse", "audio/mpeg ! aacparse"] : ["opusparse"])
      .map((branch) => `d. ! ${branch} ! ${QUEUE} ! m.`)
      .join(" ");
    const line = `filesrc location=${input} ! ${DEMUXERS[from]} name=d ${MUXERS[to]} name=m ! filesink location=${output} ${branches}`;
    const peers = [
      {
        peer: "FFmpeg",
        command: [...FFMPEG, "-i", input, "-c", "copy", output],
        target: kind === "video" ? 1.25 : undefined,
      },
      { peer: "GStreamer", command: ["gst-launch-1.0", "-q", ...line.split(" ")] },
      { peer: "Mediabunny", command: [process.execPath, MEDIABUNNY, input, output] },
      { peer: "cp (the limit)", command: ["cp", "--reflink=never", input, output] },
    ];
    const [ours, ...theirs] = inTurns(
      [[...CLI, "remux", input, output], ...peers.map(({ command }) => command)],
      5,
      output,
    );
    const name = `${from} to ${to}, ${kind === "video" ? "10 min of 720p" : "400,000 tiny packets"}`;
    for (const [n, { peer, target }] of peers.entries())
      yield { name, peer, unit: "ms", ours: ours!.ms, theirs: theirs[n]!.ms, target };
    yield { name, peer: "FFmpeg", unit: "MB", ours: ours!.megabytes, theirs: theirs[0]!.megabytes };
    rmSync(input);
  }
}
