import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root, run, scratch } from "@sdk/test-support";
import { expect, test } from "vitest";
import { published } from "../src/workspace.js";

const folder = scratch();
const blocks = (page) =>
  [...readFileSync(join(root, page), "utf8").matchAll(/^```js\n(.*?)^```/gms)].map(([, code]) => code);

// A project that has installed every package, as the examples assume.
const dependencies = Object.fromEntries(published().map(({ json }) => [json.name, "*"]));
function runExample(name, code) {
  const cwd = join(folder, name.replace(/\W/g, "-"));
  mkdirSync(join(cwd, "node_modules/@sdk"), { recursive: true });
  for (const { path, json } of published()) symlinkSync(path, join(cwd, "node_modules", json.name), "junction");
  writeFileSync(join(cwd, "package.json"), JSON.stringify({ type: "module", dependencies }));
  writeFileSync(join(cwd, "example.js"), code);
  copyFileSync(join(root, "samples/sample.mp4"), join(cwd, "sample.mp4"));
  const { status, stderr } = run(process.execPath, ["example.js"], { cwd });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
}

test.each(published().map(({ folder }) => folder))("%s has a README whose example runs", (member) => {
  const page = `${member}/README.md`;
  expect(existsSync(join(root, page))).toBe(true);
  const [first] = blocks(page);
  if (member.startsWith("packages/")) expect(first).toBeDefined();
  if (first) runExample(page, first);
});

const manual = [
  "README.md",
  ...readdirSync(join(root, "docs")).flatMap((name) => (name.endsWith(".md") ? [`docs/${name}`] : [])),
];

test.each(manual.flatMap((page) => blocks(page).map((code, n) => [`${page} ${n + 1}`, code])))(
  "example %s runs",
  runExample,
);

test.each([...manual, ...published().map(({ folder }) => `${folder}/README.md`)])(
  "the links of %s lead to files",
  (page) => {
    const links = [...readFileSync(join(root, page), "utf8").matchAll(/\]\((?!https?:|#)([^)#\s]+)/g)].map(
      ([, link]) => link,
    );
    expect(links.filter((link) => !existsSync(join(root, page, "..", link)))).toEqual([]);
  },
);
