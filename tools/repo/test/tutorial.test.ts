import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../src/workspace.js";

const read = (path) => readFileSync(join(root, path), "utf8").replaceAll("\r\n", "\n");

test("the tutorial shows every source file of the IVF plugin as it is", () => {
  const blocks = [...read("docs/plugins.md").matchAll(/^```ts\n\/\/ (plugins\/ivf\/\S+)\n(.*?)^```/gms)];
  const sources = readdirSync(join(root, "plugins/ivf/src"), { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .map((file) => `plugins/ivf/src/${file.replaceAll("\\", "/")}`);
  expect(Object.fromEntries(blocks.map(([, path, code]) => [path, code]))).toEqual(
    Object.fromEntries(sources.map((path) => [path, read(path)])),
  );
});
