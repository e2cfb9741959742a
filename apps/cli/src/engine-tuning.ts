import { statSync } from "node:fs";
import type { Pipeline } from "@sdk/flow";

const LONG_JOB_BYTES = 33_554_432;
/** For V8 11, as in Node 20. Later ones have a cheaper compiler for warming up, and other flags. */
const FLAGS = [
  // A pipeline is one long chain of calls, and V8 would compile most of it again into each link.
  "--max-inlined-bytecode-size=40",
  // Code that runs once for each block is not worth compiling.
  "--interrupt-budget=130000",
  // These passes take longer than they save on code that has so few loops.
  "--no-turbo-loop-peeling",
  "--no-turbo-loop-variable",
  "--no-turbo-splitting",
  // Packets die young, so a larger nursery only costs page faults.
  "--semi-space-growth-factor=1",
  // With so little to copy, waking other threads costs more than they save.
  "--no-parallel-scavenge",
];

/** With a file for input, only one write at a time needs Node's thread pool, and a lone thread stays warm. */
export function tuneThreadsFor(input: string): void {
  try {
    if (statSync(input).isFile()) process.env.UV_THREADPOOL_SIZE ??= "1";
  } catch {
    // The job itself reports an input that cannot be read.
  }
}

/**
 * Tunes V8 for a job with a large input. It waits until the pipeline plays, by when all code has been loaded, as V8
 * refuses the compiled code of the image once a flag has changed.
 */
export function tuneEngineFor(pipeline: Pipeline): void {
  if (process.versions.bun || !process.versions.v8.startsWith("11.")) return;
  pipeline.bus.subscribe((message) => {
    if (message.type !== "state-changed" || message.to !== "playing") return;
    const source = pipeline.children.find(({ sinkPads }) => sinkPads.length === 0);
    if ((source?.query({ type: "duration", format: "bytes" }) ?? 0) < LONG_JOB_BYTES) return;
    for (const flag of FLAGS) process.getBuiltinModule("node:v8").setFlagsFromString(flag);
  });
}
