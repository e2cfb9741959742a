import { type BigIntStats, closeSync } from "node:fs";
import { isPipe, pipeStream } from "../descriptors.js";
import type { Output } from "./output.js";
import { writeAll } from "./write-all.js";

/** Writes in place, from where `fd` stands. An `owned` descriptor is closed with it. */
export async function descriptorOutput(
  fd: number,
  stats: BigIntStats,
  owned: boolean,
  signal: AbortSignal,
): Promise<Output> {
  if (isPipe(stats)) {
    const { streamOutput } = await import("./stream-output.js");
    return streamOutput(await pipeStream(fd, false, !owned && stats.isFIFO()), "destroy", signal);
  }
  return {
    write: (pieces, size) => writeAll(fd, pieces, size, signal),
    close: () => (owned ? closeSync(fd) : undefined),
  };
}
