import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { Registry } from "@sdk/registry";
import { main } from "../main.js";
import { OWN_FOLDER } from "../session.js";
import type { ImageContents, LinkedPackage } from "./contents.js";

function findPackage(name: string, from: string): string | undefined {
  for (let folder = from; ; folder = dirname(folder)) {
    const candidate = `${folder}/node_modules/${name}`;
    if (existsSync(candidate)) return realpathSync.native(candidate);
    if (folder === dirname(folder)) return undefined;
  }
}

/** Whether every linked package is installed as it was linked. Those whose folders are known are given. */
function isCurrent(packages: readonly LinkedPackage[], folders: Map<string, string>): boolean {
  const linkedAt = statSync(join(OWN_FOLDER, "dist/image.cjs")).mtimeMs;
  return packages.every(({ name, version, dependent, files }) => {
    const folder = folders.get(name) ?? findPackage(name, folders.get(dependent ?? "") ?? OWN_FOLDER);
    if (!folder || JSON.parse(readFileSync(`${folder}/package.json`, "utf8")).version !== version) return false;
    folders.set(name, folder);
    // In a checkout, code changes while its version stays.
    const isOlder = (file: string): boolean =>
      (statSync(`${folder}/${file}`, { throwIfNoEntry: false })?.mtimeMs ?? Infinity) <= linkedAt;
    return folder.includes(`${sep}node_modules${sep}`) || files.every(isOlder);
  });
}

/** Runs the command with the linked code. Gives false, having done nothing, if discovery finds anything else. */
export function run(args: readonly string[], { packages, modules }: ImageContents): Promise<boolean> {
  return main(args, ({ plugins, problems }) => {
    const folders = new Map(plugins.map(({ origin }) => [origin!.package, origin!.folder]));
    const known = [...folders.keys()].every((name) => Object.hasOwn(modules, name));
    if (!known || problems.length > 0 || !isCurrent(packages, folders)) return undefined;
    return new Registry(plugins.map((plugin) => ({ ...plugin, modules: modules[plugin.origin!.package]! })));
  });
}
