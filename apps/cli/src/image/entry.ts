import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { type Manifest, Registry } from "@sdk/registry";
import { discover } from "@sdk/registry/node";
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

const readJson = (path: string): unknown => JSON.parse(readFileSync(path, "utf8"));

/** Whether every linked package is installed as it was linked. Those whose folders are known are given. */
function isCurrent(packages: readonly LinkedPackage[], folders: Map<string, string>): boolean {
  const linkedAt = statSync(join(OWN_FOLDER, "dist/start.cjs")).mtimeMs;
  return packages.every(({ name, version, dependent }) => {
    const folder = folders.get(name) ?? findPackage(name, folders.get(dependent ?? "") ?? OWN_FOLDER);
    if (!folder) return false;
    folders.set(name, folder);
    if (folder.includes(`${sep}node_modules${sep}`)) {
      return (readJson(`${folder}/package.json`) as { version?: string }).version === version;
    }
    // In a checkout, code changes while its version stays. Every build of a package writes its index.js.
    return (statSync(`${folder}/dist/index.js`, { throwIfNoEntry: false })?.mtimeMs ?? Infinity) <= linkedAt;
  });
}

/** Runs the command with the linked code. Gives false, having done nothing, if discovery would find anything else. */
export function run(args: readonly string[], { packages, modules }: ImageContents): Promise<boolean> {
  return main(args, async () => {
    const { plugins, problems } = await discover();
    const folders = new Map(plugins.map(({ origin }) => [origin!.package, origin!.folder]));
    const known = [...folders.keys()].every((name) => Object.hasOwn(modules, name));
    if (!known || problems.length > 0 || !isCurrent(packages, folders)) return undefined;
    const manifests = readJson(join(OWN_FOLDER, "dist/manifests.json")) as Record<string, Manifest>;
    return new Registry(
      packages.flatMap(({ name, version }) => {
        const origin = { package: name, version, folder: folders.get(name)! };
        return manifests[name] ? { manifest: manifests[name], modules: modules[name]!, origin } : [];
      }),
    );
  });
}
