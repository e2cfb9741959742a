import { existsSync, realpathSync } from "node:fs";
import { dirname, sep } from "node:path";
import { readJson, readText } from "./json-file.js";

type Ranges = Readonly<Record<string, unknown>>;

/** The fields of a package.json that discovery reads. None has been checked. */
export interface PackageJson {
  readonly name?: unknown;
  readonly version?: unknown;
  readonly "media-sdk"?: { readonly manifest?: unknown } | null;
  readonly dependencies?: Ranges;
  readonly devDependencies?: Ranges;
  readonly optionalDependencies?: Ranges;
  readonly peerDependencies?: Ranges;
}

export function readPackage(folder: string): PackageJson {
  return (readJson(`${folder}${sep}package.json`, "package.json") ?? {}) as PackageJson;
}

export function declaredDependencies(json: PackageJson): string[] {
  const { dependencies, optionalDependencies, peerDependencies, devDependencies } = json;
  return Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies, ...devDependencies });
}

/** Whether a package may be a plugin. Most dependencies are not, and this spares resolving and parsing them. */
export function mayBePlugin(folder: string): boolean {
  try {
    return readText(`${folder}${sep}package.json`).includes("media-sdk");
  } catch {
    return true;
  }
}

/** The real folder of a package. */
export function findPackage(name: string, from: string): string | undefined {
  const found = locatePackage(name, from);
  return found && realpathSync.native(found);
}

/** Where Node would find a package. Node's own resolver would refuse one with no `exports` for it. */
export function locatePackage(name: string, from: string): string | undefined {
  for (let folder = from; ; folder = dirname(folder)) {
    const candidate = `${folder}${sep}node_modules${sep}${name}`;
    if (existsSync(`${candidate}${sep}package.json`)) return candidate;
    if (folder === dirname(folder)) return undefined;
  }
}
