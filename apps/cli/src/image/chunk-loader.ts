import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Script } from "node:vm";

/** Gives the exports of a chunk of the image, or of one of Node's modules. */
export type Load = (name: string) => unknown;

/** What the chunk "./entry" exports. */
export interface Entry {
  run(args: readonly string[]): Promise<boolean>;
}

/** Runs each chunk once, when it is first asked for. `folder` is the one that holds the images. */
export function chunkLoader(folder: string, compile: (name: string) => Script): Load {
  const url = pathToFileURL(join(folder, "start.cjs")).href;
  const loaded = new Map<string, unknown>();
  return function load(name) {
    // Commander loads child_process, which takes milliseconds, only for subcommands that are separate programs.
    if (name[0] !== ".") return name === "node:child_process" ? undefined : process.getBuiltinModule(name);
    if (!loaded.has(name)) loaded.set(name, compile(name).runInThisContext()(load, url));
    return loaded.get(name);
  };
}
