import { cpSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Member, published, root } from "./workspace.js";

/** Replaces `workspace:` ranges with what they mean outside the workspace. */
function resolveRanges(ranges: Record<string, string> | undefined, all: readonly Member[]): object | undefined {
  const resolve = ([name, range]: [string, string]): [string, string] => {
    const wanted = /^workspace:(.*)/.exec(range)?.[1];
    if (wanted === undefined) return [name, range];
    const version = all.find(({ json }) => json.name === name)?.json.version;
    if (!version) throw new Error(`A published package depends on ${name}, which is not published`);
    return [name, /^[\^~*]$/.test(wanted) ? wanted.replace("*", "") + version : wanted];
  };
  return ranges && Object.fromEntries(Object.entries(ranges).map(resolve));
}

/** Copies each published package, as its users get it, to `modules`/@sdk/NAME. Returns the folders. */
export function stage(modules: string): string[] {
  const all = published();
  return all.map(({ folder, path, json }) => {
    if (!existsSync(join(path, "dist"))) throw new Error(`${folder} is not built`);
    const target = join(modules, json.name);
    mkdirSync(target, { recursive: true });
    const notes = ["README.md", "CHANGELOG.md"].filter((file) => existsSync(join(path, file)));
    for (const file of [...(json.files ?? []), ...notes]) {
      cpSync(join(path, file), join(target, file), { recursive: true });
    }
    cpSync(join(root, "LICENSE"), join(target, "LICENSE"));
    const outside = {
      ...json,
      dependencies: resolveRanges(json.dependencies, all),
      peerDependencies: resolveRanges(json.peerDependencies, all),
      devDependencies: undefined,
      scripts: undefined,
      build: undefined,
    };
    writeFileSync(join(target, "package.json"), `${JSON.stringify(outside, null, 2)}\n`);
    return target;
  });
}
