/** Assembles the WebAssembly of every package into its sources. */
import { writeFileSync } from "node:fs";
import { wasmModules } from "./wasm-modules.js";

for (const [path, text] of await wasmModules()) writeFileSync(path, text);
