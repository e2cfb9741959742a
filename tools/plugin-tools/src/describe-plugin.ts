import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { Caps } from "@sdk/caps";
import { describeElement, type ElementClass } from "@sdk/flow";
import { type ElementEntry, type Manifest, Registry } from "@sdk/registry";
import { parseManifest } from "@sdk/registry/node";
import { describeTypefinder, isTypefinder, type TypefinderEntry } from "@sdk/typefind";
import { builtModules, readPluginPackage } from "./plugin-folder.js";

/** A class that only inherits a definition is a base class or a helper, not another element. */
const isElementClass = (value: unknown): value is ElementClass =>
  typeof value === "function" && Object.hasOwn(value, "definition");

async function importBuilt(folder: string, module: string): Promise<object> {
  const file = resolve(folder, module);
  if (!existsSync(file)) throw new Error(`${module} is missing; build the plugin first`);
  try {
    // The query makes a long-lived process see a module that has been rebuilt.
    return (await import(`${pathToFileURL(file).href}?built=${statSync(file).mtimeMs}`)) as object;
  } catch (cause) {
    throw new Error(`${module} cannot be loaded: ${cause instanceof Error ? cause.message : String(cause)}`, { cause });
  }
}

function checkCaps(owner: string, caps: string): void {
  try {
    Caps.parse(caps);
  } catch (cause) {
    throw new Error(`${owner} has bad caps: ${(cause as Error).message}`, { cause });
  }
}

/** Refuses here, where the author sees it, whatever discovery would refuse later. */
async function check(manifest: Required<Pick<Manifest, "elements" | "typefinders">> & Manifest): Promise<void> {
  await parseManifest(manifest);
  for (const { name, caps } of manifest.typefinders) checkCaps(`the typefinder "${name}"`, caps);
  for (const { name, padTemplates } of manifest.elements) {
    for (const pad of padTemplates) checkCaps(`the pad "${pad.name}" of ${name}`, pad.caps);
  }
  const [problem] = new Registry([{ manifest }]).problems;
  if (problem) throw new Error(problem.cause);
}

/** Imports a plugin's built modules, and returns the manifest that describes their elements and typefinders. */
export async function describePlugin(folder: string): Promise<Manifest> {
  const { name, description } = readPluginPackage(folder);
  const elements: ElementEntry[] = [];
  const typefinders: TypefinderEntry[] = [];
  // What is exported twice is listed once. A module may be evaluated twice, so entries are compared, not objects.
  const seen = new Set<string>();
  const add = <T extends object>(entries: T[], entry: T): void => {
    const key = JSON.stringify({ ...entry, module: undefined, export: undefined });
    if (!seen.has(key)) entries.push(entry);
    seen.add(key);
  };
  for (const module of builtModules(folder)) {
    for (const [key, value] of Object.entries(await importBuilt(folder, module))) {
      const location = { module, export: key };
      if (isElementClass(value)) add(elements, { ...describeElement(value), ...location });
      for (const finder of [value].flat().filter(isTypefinder)) add(typefinders, describeTypefinder(finder, location));
    }
  }
  const manifest = { manifestVersion: 1, name, description, typefinders, elements };
  // JSON has no infinity: a limit that is infinite is no limit, and is left out.
  const json = JSON.stringify(manifest, (_, value: unknown) =>
    typeof value === "number" && !Number.isFinite(value) ? undefined : value,
  );
  const plain = JSON.parse(json) as typeof manifest;
  await check(plain);
  return plain;
}
