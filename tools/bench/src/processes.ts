import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";

/** What a whole process cost. */
export interface Cost {
  ms: number;
  /** The peak resident set of its largest process. */
  megabytes: number;
}

// Node parses this variable's certificates at every start, which has nothing to do with the job.
const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;

/** Runs a command under GNU time, after removing its output. */
export function costOf(command: readonly string[], output?: string): Cost {
  if (output) rmSync(output, { force: true });
  const begin = performance.now();
  const done = spawnSync("time", ["-f", "%M", "timeout", "300", ...command], {
    env,
    encoding: "utf8",
    stdio: ["ignore", "ignore", "pipe"],
  });
  const ms = performance.now() - begin;
  if (done.status !== 0) throw new Error(`${command.join(" ")} failed: ${done.error?.message ?? done.stderr}`);
  return { ms, megabytes: Number(done.stderr.trim().split("\n").at(-1)) / 1024 };
}

/** Runs the commands in turns, and gives each one's median time and highest memory. */
export function inTurns(commands: readonly (readonly string[])[], rounds: number, output?: string): Cost[] {
  const runs = Array.from({ length: rounds }, () => commands.map((command) => costOf(command, output)));
  return commands.map((_, n) => ({
    ms: runs.map((run) => run[n]!.ms).sort((a, b) => a - b)[rounds >> 1]!,
    megabytes: Math.max(...runs.map((run) => run[n]!.megabytes)),
  }));
}
