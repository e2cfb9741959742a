const LONG_JOB_MS = 100;

/**
 * A long job passes blocks through a small heap. V8 takes them for growth, and marks the heap in the background again
 * and again, which only takes a core from the I/O. Short jobs are spared the cost of loading node:v8.
 */
export function tuneHeapForLongJob(): void {
  if (process.versions.bun || process.versions.deno) return;
  const tune = (): void => process.getBuiltinModule("node:v8").setFlagsFromString("--no-incremental-marking");
  setTimeout(tune, LONG_JOB_MS).unref();
}
