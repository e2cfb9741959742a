import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { wasmModules } from "../src/wasm-modules.js";

test("each embedded module is what its source assembles to (if not, `npm run embed`)", async () => {
  const modules = await wasmModules();
  expect(modules.size).toBeGreaterThan(0);
  for (const [path, text] of modules) expect(readFileSync(path, "utf8"), path).toBe(text);
});
