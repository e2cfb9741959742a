import { type SpawnSyncOptions, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

/** The repository's root folder. */
export const root: string = fileURLToPath(new URL("../../../", import.meta.url));

/** Finds a program on the PATH. */
export function which(program: string): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return folders.map((folder) => join(folder, program)).find((path) => existsSync(path));
}

/** Whether reference programs are installed. With REQUIRE_REFERENCES set, a missing one fails instead of skipping. */
export function has(...programs: string[]): boolean {
  const missing = programs.filter((program) => !which(program));
  if (missing.length > 0 && process.env.REQUIRE_REFERENCES) throw new Error(`Not installed: ${missing.join(", ")}`);
  return missing.length === 0;
}

/** How a program ended. `bytes` is its standard output, undecoded. */
export interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
  bytes: Buffer;
}

/** Runs a program to its end, with a timeout. */
export function run(program: string, args: readonly string[], options: SpawnSyncOptions = {}): Outcome {
  const done = spawnSync(program, args, { timeout: 50_000, killSignal: "SIGKILL", maxBuffer: 1 << 28, ...options });
  if (done.error && !done.stdout) throw done.error;
  const bytes = Buffer.from(done.stdout ?? "");
  return { status: done.status, stdout: bytes.toString(), stderr: String(done.stderr ?? ""), bytes };
}

/** Runs the built `media-sdk` command. */
export function cli(args: readonly string[], options?: SpawnSyncOptions): Outcome {
  return run(process.execPath, [join(root, "apps/cli/bin/media-sdk.js"), ...args], options);
}

/** Runs FFmpeg quietly, and throws if it fails. */
export function ffmpeg(...args: string[]): Outcome {
  const done = run("ffmpeg", ["-nostdin", "-v", "warning", "-y", ...args]);
  if (done.status !== 0) throw new Error(`ffmpeg ${args.join(" ")}: ${done.stderr}`);
  return done;
}

/**
 * How many buffers a GStreamer demuxer gives on each of `pads`. Throws if it fails or warns.
 * Each buffer becomes a file, as `gst-launch -v` prints fakesink's messages late, and loses some.
 */
export function gstBufferCounts(path: string, demuxer: string, pads: readonly string[]): number[] {
  const folder = mkdtempSync(join(tmpdir(), "media-sdk-"));
  try {
    const branches = pads.flatMap((pad) => `d.${pad} ! queue ! multifilesink location=${pad}.%d`.split(" "));
    const words = ["filesrc", `location=${path}`, "!", demuxer, "name=d", ...branches];
    const { status, stdout, stderr } = run("gst-launch-1.0", words, { cwd: folder });
    if (status !== 0 || stderr || stdout.includes("WARNING")) throw new Error(`gst-launch ${path}: ${stderr}${stdout}`);
    const files = readdirSync(folder);
    return pads.map((pad) => files.filter((file) => file.startsWith(`${pad}.`)).length);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** A folder that is removed after the suite. Call it at the top of a file or a `describe`. */
export function scratch(): string {
  const folder = mkdtempSync(join(tmpdir(), "media-sdk-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
