import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import type { Plugin, PluginProblem } from "../manifest.js";
import { Registry } from "../registry.js";
import { checkCompatibility } from "./compatibility.js";
import { declaredDependencies, locatePackage, mayBePlugin, type PackageJson, readPackage } from "./packages.js";
import { readPlugin } from "./read-plugin.js";

/** Where {@link discover} looks. */
export interface DiscoverOptions {
  /** Projects whose declared dependencies are read, and which may be plugins themselves. The default is `["."]`. */
  readonly from?: readonly string[] | undefined;
  /** Folders that are plugins, or whose direct subfolders are. They come after those in MEDIA_SDK_PLUGIN_PATH. */
  readonly paths?: readonly string[] | undefined;
}

/** One search. Files are read synchronously: for a few dozen small ones that is several times as fast. */
class Discovery {
  /** By package name, so that a later copy of a package replaces an earlier one. */
  readonly plugins = new Map<string, Plugin>();
  readonly problems: PluginProblem[] = [];
  readonly #seen = new Map<string, PackageJson | undefined>();

  async addProject(path: string): Promise<void> {
    if (!existsSync(join(path, "package.json"))) return;
    const folder = realpathSync.native(path);
    for (const name of declaredDependencies(this.#read(folder, folder) ?? {})) {
      const found = locatePackage(name, folder);
      if (found && mayBePlugin(found)) await this.#add(realpathSync.native(found), name);
    }
    await this.#add(folder, folder);
  }

  async addPath(path: string): Promise<void> {
    try {
      if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw new Error("there is no such folder");
      const folder = realpathSync.native(path);
      const isPackage = (at: string): boolean => existsSync(join(at, "package.json"));
      const children = isPackage(folder) || basename(folder) === "node_modules" ? [""] : readdirSync(folder).sort();
      const before = this.problems.length;
      let found = false;
      for (const child of children.filter((name) => isPackage(join(folder, name)))) {
        if (await this.#add(realpathSync.native(join(folder, child)), join(path, child))) found = true;
      }
      if (!found && this.problems.length === before) throw new Error('it has no package.json with a "media-sdk" field');
    } catch (thrown) {
      this.#report(path, (thrown as Error).message);
    }
  }

  #read(folder: string, label: string): PackageJson | undefined {
    if (this.#seen.has(folder)) return this.#seen.get(folder);
    this.#seen.set(folder, undefined);
    try {
      this.#seen.set(folder, readPackage(folder));
    } catch (thrown) {
      this.#report(label, (thrown as Error).message);
    }
    return this.#seen.get(folder);
  }

  /** Returns whether the package claims to be a plugin. */
  async #add(folder: string, label: string): Promise<boolean> {
    const json = this.#read(folder, label);
    if (json?.["media-sdk"] === undefined) return false;
    const name = typeof json.name === "string" ? json.name : folder;
    if (this.plugins.get(name)?.origin?.folder === folder) return true;
    const origin = { package: name, version: typeof json.version === "string" ? json.version : undefined, folder };
    const report = (cause: string): void => this.#report(name, cause);
    try {
      await checkCompatibility(json);
      this.plugins.set(name, await readPlugin(origin, json, report));
    } catch (thrown) {
      report((thrown as Error).message);
    }
    return true;
  }

  #report(name: string, cause: string): void {
    if (this.problems.some((known) => known.package === name && known.cause === cause)) return;
    this.problems.push({ package: name, cause });
  }
}

/**
 * Finds the plugins among the declared dependencies of some projects, then in MEDIA_SDK_PLUGIN_PATH, then in `paths`.
 * It runs no plugin code. A broken plugin is left out, and listed in the registry's `problems`.
 */
export async function discover({ from = ["."], paths = [] }: DiscoverOptions = {}): Promise<Registry> {
  const discovery = new Discovery();
  const fromEnvironment = (process.env.MEDIA_SDK_PLUGIN_PATH ?? "").split(delimiter).filter(Boolean);
  for (const project of from) await discovery.addProject(project);
  for (const path of [...fromEnvironment, ...paths]) await discovery.addPath(path);
  return new Registry(discovery.plugins.values(), discovery.problems);
}
