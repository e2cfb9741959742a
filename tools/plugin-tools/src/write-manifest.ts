import { existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Manifest } from "@sdk/registry";
import { BUNDLE_ENTRY_TYPES, bundleEntry } from "./bundle-entry.js";
import { describePlugin } from "./describe-plugin.js";
import { readJson, readPluginPackage } from "./plugin-folder.js";

/** Compares values, so that a formatter or an editor may lay the file out as it likes. */
function holds(file: string, manifest: Manifest): boolean {
  try {
    const { $schema: _, ...saved } = readJson(file) as Record<string, unknown>;
    return isDeepStrictEqual(saved, manifest);
  } catch {
    return false;
  }
}

/** Replaces a file in one step, so that a running application never reads half of it. */
function replace(file: string, text: string): void {
  mkdirSync(dirname(file), { recursive: true });
  const temporary = `${file}.${process.pid}.tmp`;
  writeFileSync(temporary, text);
  renameSync(temporary, file);
}

/** Whether a plugin's plugin.json says what its built code does. */
export async function isManifestCurrent(folder: string): Promise<boolean> {
  return holds(readPluginPackage(folder).manifestFile, await describePlugin(folder));
}

/** Writes a built plugin's plugin.json, if it has changed, and its entry for bundlers: dist/index.js with its types. */
export async function writeManifest(folder: string): Promise<void> {
  const { manifestFile } = readPluginPackage(folder);
  if (existsSync(join(folder, "src", "index.ts"))) {
    throw new Error("a plugin's dist/index.js is generated, so src/index.ts needs another name");
  }
  const manifest = await describePlugin(folder);
  if (!holds(manifestFile, manifest)) replace(manifestFile, `${JSON.stringify(manifest, null, 2)}\n`);
  replace(join(folder, "dist", "index.js"), bundleEntry(manifest));
  replace(join(folder, "dist", "index.d.ts"), BUNDLE_ENTRY_TYPES);
}
