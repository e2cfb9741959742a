/**
 * Runs the command from its image: the same modules, linked by the build into one script, with V8's compiled code
 * beside it. Resolving, reading and compiling twenty modules takes longer than a probe does.
 *
 * The image is only a cache. Plugins are still discovered, and it steps aside unless they are exactly the ones in it.
 */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

type Run = (args: readonly string[]) => Promise<boolean>;

/** Compiles the image for a command. V8 ignores compiled code that another version of it has made. */
export function loadImage(command: string): { script: Script; run: Run } {
  const filename = join(__dirname, "image.cjs");
  const cachedData = readFileSync(join(__dirname, `image-${command}.cache`));
  const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData });
  return { script, run: script.runInThisContext()(require, filename) };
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
    loadImage(args[0]!).run(args)
  );
}
