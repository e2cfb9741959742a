import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";
import { chunkLoader, type Entry } from "./chunk-loader.js";
import type { ImageIndex } from "./loader.js";

/** For the build: runs `command` with each list of arguments, and writes its image with the code that V8 has compiled. */
export async function pack(
  folder: string,
  command: string,
  chunks: readonly (readonly [name: string, source: string])[],
  jobs: readonly (readonly string[])[],
): Promise<void> {
  const scripts = new Map(chunks.map(([name, source]) => [name, new Script(source, { filename: name })]));
  const load = chunkLoader(folder, (name) => scripts.get(name)!);
  for (const args of jobs) {
    const ran = await (load("./entry") as Entry).run([command, ...args]);
    if (!ran || process.exitCode) throw new Error(`${command} ${args.join(" ")} has failed`);
  }
  const index: ImageIndex = {};
  const parts: Buffer[] = [];
  let offset = 0;
  for (const [name, source] of chunks) {
    load(name);
    const code = scripts.get(name)!.createCachedData();
    index[name] = [offset, code.length, source.length];
    parts.push(code, Buffer.from(source, "latin1"));
    offset += code.length + source.length;
  }
  writeFileSync(join(folder, `${command}.image`), Buffer.concat(parts));
  writeFileSync(join(folder, `${command}.json`), JSON.stringify(index));
}
