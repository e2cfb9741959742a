/**
 * Runs the command from its image: the same modules, linked by the build into chunks, each with V8's compiled code
 * beside it in one file. Resolving, reading and compiling twenty modules takes longer than a probe does.
 *
 * The image is only a cache. It steps aside unless the plugins that discovery would find are exactly the ones in it.
 */
import { openSync, readFileSync, readSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";
import { chunkLoader, type Entry } from "./chunk-loader.js";

/** Where each chunk lies in an image: its compiled code, and then its source. */
export type ImageIndex = Record<string, readonly [offset: number, codeLength: number, sourceLength: number]>;

/** Gives the function that compiles a chunk of a command's image. V8 ignores code that another version has made. */
export function openImage(command: string): (name: string) => Script {
  const index = JSON.parse(readFileSync(join(__dirname, `${command}.json`), "utf8")) as ImageIndex;
  const fd = openSync(join(__dirname, `${command}.image`), "r");
  // One buffer serves for every chunk, as fresh memory costs more than the read.
  const buffer = Buffer.allocUnsafeSlow(Math.max(...Object.values(index).map(([, code, source]) => code + source)));
  return (filename) => {
    const [offset, codeLength, sourceLength] = index[filename]!;
    const length = readSync(fd, buffer, 0, codeLength + sourceLength, offset);
    const cachedData = buffer.subarray(0, codeLength);
    return new Script(buffer.toString("latin1", codeLength, length), { filename, cachedData });
  };
}

/** Resolves to whether the command was run. Flags that give another plugin, and debugging, need the modules. */
export async function runImage(args: readonly string[]): Promise<boolean> {
  const { MEDIA_SDK_DEBUG, MEDIA_SDK_PLUGIN_PATH } = process.env;
  const usable =
    ["typefind", "probe", "remux"].includes(args[0] ?? "") && !args.some((arg) => arg.startsWith("--plugin"));
  return (
    usable &&
    !MEDIA_SDK_DEBUG &&
    !MEDIA_SDK_PLUGIN_PATH &&
    !process.versions.bun &&
    !process.versions.deno &&
    (chunkLoader(__dirname, openImage(args[0]!))("./entry") as Entry).run(args)
  );
}
