import type { ElementDescription } from "@sdk/flow";
import type { TypefinderEntry } from "@sdk/typefind";

/** The only `manifestVersion` that this release reads. */
export const MANIFEST_VERSION = 1;

/** An element in plugin.json. */
export interface ElementEntry extends ElementDescription {
  /** The module that holds its class, as a path from the package's folder and a key of the plugin's `modules`. */
  readonly module: string;
  readonly export: string;
}

/** The content of plugin.json: all that is known of a plugin without running it. */
export interface Manifest {
  readonly manifestVersion: number;
  readonly name: string;
  readonly description?: string;
  readonly typefinders?: readonly TypefinderEntry[];
  readonly elements?: readonly ElementEntry[];
}

/** A manifest and the means to load its code. This is the default export of a plugin package. */
export interface Plugin {
  readonly manifest: Manifest;
  /** A loader for each `module` in the manifest. */
  readonly modules?: Readonly<Record<string, () => Promise<unknown>>>;
  /** Where discovery found it. */
  readonly origin?: { readonly package: string; readonly version?: string | undefined; readonly folder: string };
}

/** An element's entry, with the name of the plugin that provides it. */
export interface RegisteredElement extends ElementEntry {
  readonly plugin: string;
}

/** Why a plugin, or a part of one, was left out. */
export interface PluginProblem {
  /** The package's name, or its folder if it has none. */
  readonly package: string;
  readonly cause: string;
}

export const packageOf = (plugin: Plugin): string => plugin.origin?.package ?? plugin.manifest.name;

export function versionFault(version: unknown): string | undefined {
  if (version === MANIFEST_VERSION) return undefined;
  const advice = typeof version === "number" && version > MANIFEST_VERSION ? "; update the SDK" : "";
  return `its manifestVersion is ${JSON.stringify(version) ?? "missing"}, and this SDK reads ${MANIFEST_VERSION}${advice}`;
}
