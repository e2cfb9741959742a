/** What `npm start` runs after the build: the command line with the arguments given, or else a short tour. */
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../../", import.meta.url));
const command = new URL("../../apps/cli/bin/media-sdk.js", import.meta.url);

function show(...args) {
  console.log(`\n$ media-sdk ${args.join(" ")}`);
  const { status } = spawnSync(process.execPath, [fileURLToPath(command), ...args], { cwd: root, stdio: "inherit" });
  process.exitCode = status ?? 1;
  return status === 0;
}

function tour() {
  const folder = mkdtempSync(join(tmpdir(), "media-sdk-"));
  const [sample, copy] = ["samples/sample.mp4", join(folder, "sample.mkv")];
  const worked = show("probe", sample) && show("remux", sample, copy) && show("probe", "--count", copy);
  rmSync(folder, { recursive: true });
  if (worked) console.log("\nTry a file of your own with `npm start -- probe FILE`, or see `npm start -- --help`.");
}

if (process.argv.length > 2) {
  // npm runs scripts in the repository's root, but paths are relative to where they were typed.
  process.chdir(process.env.INIT_CWD ?? ".");
  await import(command.href);
} else tour();
