import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { cli, root, scratch } from "@sdk/test-support";
import { onTestFinished } from "vitest";

export const bin = join(root, "apps/cli/bin/media-sdk.js");
export const sample = join(root, "samples/sample.mp4");
export const sampleBytes = readFileSync(sample);

export const jsonLines = (text: string) =>
  text
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));

/** Gives a function that makes an empty folder, with the means to run the command in it. */
export function folders() {
  const top = scratch();
  return () => {
    const cwd = mkdtempSync(join(top, "t-"));
    return {
      cwd,
      at: (name: string) => join(cwd, name),
      run: (...args: string[]) => cli(args, { cwd }),
      start: (...args: string[]) => start(cwd, args),
    };
  };
}

function start(cwd: string, args: string[]) {
  const child = spawn(process.execPath, [bin, ...args], { cwd });
  onTestFinished(() => void child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  child.stdout.on("data", (data) => (output.stdout += data));
  child.stderr.on("data", (data) => (output.stderr += data));
  child.stdin.on("error", () => {});
  const ended = once(child, "close").then(([status, signal]) => ({ status, signal, ...output }));
  return { child, output, ended };
}
