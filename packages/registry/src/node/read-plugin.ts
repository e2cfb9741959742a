import { existsSync, realpathSync, statSync } from "node:fs";
import { resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import type { Plugin } from "../manifest.js";
import { readJson } from "./json-file.js";
import type { PackageJson } from "./packages.js";
import { parseManifest } from "./parse-manifest.js";

const MAX_MANIFEST_BYTES = 16_000_000;

type Origin = NonNullable<Plugin["origin"]>;

function inside(folder: string, file: string, written: string): string {
  if (!file.startsWith(folder + sep)) throw new Error(`the path ${written} leads outside its package`);
  return file;
}

/** Reads a plugin's manifest, or throws. Entries whose module is missing are reported and left out. */
export async function readPlugin(origin: Origin, json: PackageJson, report: (cause: string) => void): Promise<Plugin> {
  const { folder } = origin;
  const path = json["media-sdk"]?.manifest;
  if (typeof path !== "string") throw new Error('its package.json needs "media-sdk": { "manifest": "./plugin.json" }');
  const manifestFile = inside(folder, resolve(folder, path), path);
  const stats = statSync(manifestFile, { throwIfNoEntry: false });
  if (!stats?.isFile()) throw new Error(`its manifest ${path} is missing`);
  if (stats.size > MAX_MANIFEST_BYTES) throw new Error(`its manifest ${path} is larger than 16 MB`);
  const manifest = await parseManifest(readJson(manifestFile, path));

  const modules: Record<string, () => Promise<unknown>> = Object.create(null);
  const isPresent = ({ module }: { readonly module?: string }): boolean => {
    if (module === undefined || module in modules) return true;
    const file = inside(folder, resolve(folder, module), module);
    if (!existsSync(file)) {
      report(`its module ${module} is missing; build or reinstall the package`);
      return false;
    }
    let loaded: unknown;
    modules[module] = async () =>
      (loaded ??= await import(
        /* @vite-ignore */ pathToFileURL(inside(folder, realpathSync.native(file), module)).href
      ));
    return true;
  };
  const typefinders = manifest.typefinders?.filter(isPresent);
  const elements = manifest.elements?.filter(isPresent);
  return { manifest: { ...manifest, typefinders, elements }, modules, origin };
}
