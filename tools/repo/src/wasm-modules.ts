import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import loadWabt from "wabt";
import { members } from "./workspace.js";

/** For each package's wasm/NAME.wat, the path of its src/NAME-module.ts and the text that it should have. */
export async function wasmModules(): Promise<Map<string, string>> {
  const wabt = await loadWabt();
  const modules = new Map<string, string>();
  for (const { path } of members().filter((member) => existsSync(join(member.path, "wasm")))) {
    for (const file of readdirSync(join(path, "wasm"))) {
      const name = basename(file, ".wat");
      const parsed = wabt.parseWat(file, readFileSync(join(path, "wasm", file), "utf8"), { simd: true });
      parsed.validate();
      modules.set(
        join(path, "src", `${name}-module.ts`),
        `/** wasm/${file}, assembled and in base64. Written by \`npm run embed\`. */
export const ${name}Module: string =
  "${Buffer.from(parsed.toBinary({}).buffer).toString("base64")}";
`,
      );
    }
  }
  return modules;
}
