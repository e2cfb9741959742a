import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";

/** What a plugin's package.json says of it. */
export interface PluginPackage {
  readonly name: string;
  readonly description: string | undefined;
  /** The manifest's absolute path. */
  readonly manifestFile: string;
}

/** Reads JSON in UTF-8 or UTF-16, with or without a byte-order mark. */
export function readJson(file: string): unknown {
  const bytes = readFileSync(file);
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  try {
    return JSON.parse(new TextDecoder(encoding).decode(bytes));
  } catch (cause) {
    throw new Error(`${file} is not valid JSON: ${(cause as Error).message}`, { cause });
  }
}

export function readPluginPackage(folder: string): PluginPackage {
  const file = resolve(folder, "package.json");
  if (!existsSync(file)) throw new Error(`${resolve(folder)} has no package.json; run this in a plugin's folder`);
  const json = readJson(file) as { name?: string; description?: string; "media-sdk"?: { manifest?: string } };
  const manifest = json["media-sdk"]?.manifest;
  if (!json.name || typeof manifest !== "string") {
    throw new Error(`${file} needs a "name" and "media-sdk": { "manifest": "./plugin.json" }`);
  }
  return { name: json.name, description: json.description, manifestFile: resolve(folder, manifest) };
}

/** The built module for each source, in a fixed order. Going by the sources leaves out what an old build left behind. */
export function builtModules(folder: string): string[] {
  return ["elements", "typefinders"].flatMap((kind) => {
    const sources = join(folder, "src", kind);
    return (existsSync(sources) ? readdirSync(sources).sort() : [])
      .filter((name) => /^[^.].*\.m?[jt]s$/.test(name) && !/\.(d|test|spec)\.m?[jt]s$/.test(name))
      .map((name) => `./dist/${kind}/${name.replace(/ts$/, "js")}`);
  });
}
