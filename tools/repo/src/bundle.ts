/**
 * Fills bundle/, which is all that an install from a git URL gets: every published package under node_modules, where
 * they find each other, and a small module for each entry point, since `exports` may not lead into node_modules.
 */
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { stage } from "./stage.js";
import { published, root } from "./workspace.js";

const bundle = join(root, "bundle");

function write(file: string, text: string, mode?: number): void {
  mkdirSync(dirname(join(bundle, file)), { recursive: true });
  writeFileSync(join(bundle, file), text, { mode });
}

rmSync(bundle, { recursive: true, force: true });
stage(join(bundle, "node_modules"));
for (const { json } of published()) {
  for (const [subpath, target] of Object.entries(json.exports ?? {})) {
    if (typeof target === "string") continue;
    const specifier = posix.join(json.name, subpath);
    const isPlugin = "media-sdk" in json && subpath === ".";
    const text = `export ${isPlugin ? "{ default }" : "*"} from "${specifier}";\n`;
    for (const extension of [".js", ".d.ts"]) write(specifier.replace("@sdk/", "") + extension, text);
  }
}

// Discovery reads a project's dependencies, and these plugins are not among them.
const { dependencies = {} } = published().find(({ folder }) => folder === "apps/cli")!.json;
const plugins = Object.keys(dependencies).filter((name) => name.startsWith("@sdk/plugin-"));
const imports = plugins.map((name, n) => `import plugin${n} from "${name}";\n`).join("");
write("plugins.js", `${imports}\nexport default [${plugins.map((_, n) => `plugin${n}`).join(", ")}];\n`);
write("plugins.d.ts", 'declare const plugins: import("@sdk/registry").Plugin[];\nexport default plugins;\n');

write("bin/media-sdk.js", '#!/usr/bin/env node\nimport "../node_modules/@sdk/cli/bin/media-sdk.js";\n', 0o755);
