/** Packs the SDK, and scaffolds a plugin that builds against it. */
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packAll } from "./tarballs.js";
import { root } from "./workspace.js";

const tarballs = mkdtempSync(join(tmpdir(), "media-sdk-tarballs-"));
try {
  packAll(tarballs);
  const command = [join(root, "tools/plugin-tools/bin/media-sdk-plugin.js"), "create", "--tarballs", tarballs];
  // npm runs scripts in the repository's root, but a path is relative to where it was typed.
  const options = { cwd: process.env.INIT_CWD, stdio: "inherit" } as const;
  process.exitCode = spawnSync(process.execPath, [...command, ...process.argv.slice(2)], options).status ?? 1;
} finally {
  rmSync(tarballs, { recursive: true });
}
