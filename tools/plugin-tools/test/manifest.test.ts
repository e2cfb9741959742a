import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { root, run, scratch } from "@sdk/test-support";
import { describe, expect, it } from "vitest";

const top = scratch();
const tool = (cwd: string, ...args: string[]) =>
  run(process.execPath, [join(root, "tools/plugin-tools/bin/media-sdk-plugin.js"), ...args], { cwd });
const element = (name: string, caps = "a/b") => `import { Element } from "@sdk/flow";
export class Main extends Element {
  static definition = { name: "${name}", class: "Sink", description: "Takes", pads: { sink: "${caps}" } };
}
export class Helper extends Main {}
export default Main;
export const other = 1;`;
const finders = `import { defineTypefinder } from "@sdk/typefind";
export const all = [
  defineTypefinder({ name: "plain", caps: "a/b", signatures: [{ offset: 0, hex: "41", probability: 100 }] }),
  defineTypefinder({ name: "coded", caps: "a/c", find: () => 50 }),
];`;

function write(folder: string, files: Record<string, string>) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

/** The modules are valid as both TypeScript and JavaScript, so a copy stands for a build. */
function project(modules: Record<string, string>) {
  const folder = mkdtempSync(join(top, "p-"));
  const json = { name: "acme", description: "Acme", type: "module", "media-sdk": { manifest: "./plugin.json" } };
  write(folder, { "package.json": `\ufeff${JSON.stringify(json)}` });
  for (const [name, text] of Object.entries(modules))
    write(folder, { [`src/${name}.ts`]: text, [`dist/${name}.js`]: text });
  symlinkSync(join(root, "node_modules"), join(folder, "node_modules"));
  return folder;
}

describe("a plugin built with plain tsc", () => {
  const folder = project({ "elements/sink": element("acmesink"), "typefinders/all": finders });
  const file = join(folder, "plugin.json");
  const tsc = (...args: string[]) =>
    run(
      process.execPath,
      [join(root, "node_modules/typescript/bin/tsc"), "--strict", "--skipLibCheck", "--module", "nodenext", ...args],
      { cwd: folder },
    );

  it("gets a manifest with each element and typefinder once, and none whose source is gone", () => {
    rmSync(join(folder, "dist"), { recursive: true });
    const sources = ["src/elements/sink.ts", "src/typefinders/all.ts"];
    expect(tsc("--noCheck", "--rootDir", "src", "--outDir", "dist", ...sources).stdout).toBe("");
    write(folder, { "dist/elements/old.js": element("old") });
    expect(tool(folder, "manifest")).toMatchObject({ status: 0, stderr: "" });
    const manifest = JSON.parse(readFileSync(file, "utf8"));
    expect(manifest).toMatchObject({
      manifestVersion: 1,
      name: "acme",
      description: "Acme",
      elements: [{ name: "acmesink", rank: 0, module: "./dist/elements/sink.js", export: "Main" }],
      typefinders: [{ name: "plain" }, { name: "coded", module: "./dist/typefinders/all.js", export: "all" }],
    });
    expect(manifest.typefinders[0]).not.toHaveProperty("module");
  });

  it("gets a typed entry that a registry can load from", () => {
    write(folder, {
      "use.ts": `import { Registry } from "@sdk/registry";
        import plugin from "./dist/index.js";
        const registry = new Registry([plugin]);
        console.log((await registry.make("acmesink")).name, (await registry.detector.find(new Uint8Array(9)))?.finder);`,
    });
    expect(tsc("use.ts").stdout).toBe("");
    expect(run(process.execPath, ["use.js"], { cwd: folder }).stdout).toBe("acmesink coded\n");
  });

  it("keeps the layout of a manifest that is current, and finds one that is stale", () => {
    const reformatted = `\ufeff${JSON.stringify(JSON.parse(readFileSync(file, "utf8")))}\r\n`;
    writeFileSync(file, reformatted);
    expect([tool(folder, "manifest", "--check").status, tool(folder, "manifest").status]).toEqual([0, 0]);
    write(folder, { "dist/elements/sink.js": element("renamed") });
    expect(tool(folder, "manifest", "--check")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("does not match"),
    });
    expect(readFileSync(file, "utf8")).toBe(reformatted);
  });
});

it.each([
  ["bad caps", { "elements/a": element("a", "a/b, =") }, /the pad "sink" of a has bad caps/],
  ["one name twice", { "elements/a": element("a"), "elements/b": element("a", "a/c") }, /"a" is a duplicate/],
  ["a module that throws", { "elements/a": "throw new Error('boom')" }, /elements\/a\.js cannot be loaded: boom/],
  ["an index of its own", { index: "" }, /src\/index\.ts needs another name/],
])("refuses %s", (_, modules, message) => {
  expect(tool(project(modules), "manifest")).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});
