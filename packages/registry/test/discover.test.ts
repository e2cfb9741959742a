import { mkdirSync, mkdtempSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { discover } from "@sdk/registry/node";
import { root, scratch } from "@sdk/test-support";
import { afterEach, describe, expect, it, vi } from "vitest";

const top = scratch();
const { version } = JSON.parse(readFileSync(join(root, "packages/flow/package.json"), "utf8"));
afterEach(() => vi.unstubAllEnvs());

function write(files: Record<string, unknown>, folder = mkdtempSync(join(top, "p-"))) {
  for (const [name, content] of Object.entries(files)) {
    if (content === undefined) continue;
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    const isRaw = typeof content === "string" || Buffer.isBuffer(content);
    writeFileSync(join(folder, name), isRaw ? content : JSON.stringify(content));
  }
  return folder;
}

const entry = (name: string) => ({ name, class: "Generic", padTemplates: [], module: "./e.js" });
const manifest = (name: string) => ({ manifestVersion: 1, name, elements: [entry(name)] });
const packageJson = (name: string) => ({ name, type: "module", "media-sdk": { manifest: "./plugin.json" } });
const files = (name: string) => ({
  "package.json": packageJson(name),
  "plugin.json": manifest(name),
  "e.js": `export default class { static definition = { name: "${name}" } }`,
});
const names = (registry: { elements: readonly { name: string }[] }) => registry.elements.map(({ name }) => name);

describe("where plugins are found", () => {
  it("reads declared dependencies, also hoisted ones, and nothing else in node_modules", async () => {
    const workspace = write({
      "app/package.json": { dependencies: { a: "1", plain: "1", absent: "1" }, devDependencies: { "@s/b": "1" } },
      "app/node_modules/plain/package.json": { name: "plain" },
    });
    write(files("a"), join(workspace, "app/node_modules/a"));
    write(files("b"), join(workspace, "node_modules/@s/b"));
    write(files("undeclared"), join(workspace, "app/node_modules/undeclared"));
    const registry = await discover({ from: [join(workspace, "app")] });
    expect([names(registry), registry.problems]).toEqual([["a", "b"], []]);
    expect((await registry.load("b")).definition.name).toBe("b");
  });

  it("goes from projects to the environment to paths, and takes a folder of plugins", async () => {
    const [a, b, c] = ["a", "b", "c"].map((name) => write(files(name)));
    const shelf = write({});
    write(files("d"), join(shelf, "d"));
    vi.stubEnv("MEDIA_SDK_PLUGIN_PATH", [b, "", c].join(delimiter));
    expect(names(await discover({ from: [a!], paths: [shelf] }))).toEqual(["a", "b", "c", "d"]);
  });

  it("takes a package that is reached again as one, and prefers the later copy", async () => {
    const [first, second] = [write(files("a")), write(files("a"))];
    symlinkSync(first, join(top, "link"));
    const registry = await discover({ from: [first], paths: [first, join(top, "link"), second] });
    expect(registry.problems).toEqual([]);
    expect(registry.plugins.map(({ origin }) => origin?.folder.slice(-6))).toEqual([second.slice(-6)]);
  });

  it("reports a path that is no plugin, but not a project with no package.json", async () => {
    const [missing, empty] = [join(top, "missing"), write({})];
    expect((await discover({ from: [empty], paths: [missing, empty] })).problems).toEqual([
      { package: missing, cause: "there is no such folder" },
      { package: empty, cause: expect.stringContaining("package.json") },
    ]);
  });

  it("uses a signature with no code", async () => {
    const signatures = [{ offset: 0, hex: "41434d45", probability: 100 }];
    const typefinders = [{ name: "acme", caps: "application/x-acme", mime: "application/x-acme", signatures }];
    const folder = write({ ...files("acme"), "plugin.json": { manifestVersion: 1, name: "acme", typefinders } });
    const { detector } = await discover({ from: [folder] });
    expect((await detector.find(Buffer.from("ACME data")))?.mime).toBe("application/x-acme");
  });
});

describe("a plugin that is fine", () => {
  const text = JSON.stringify({ ...manifest("a"), description: "é" }, null, 2).replaceAll("\n", "\r\n");
  it.each([
    ["a byte-order mark and CRLF", `\ufeff${text}`],
    ["UTF-16LE", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["UTF-16BE", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["UTF-16 with no mark", Buffer.from(text, "utf16le")],
    ["unknown fields", { ...manifest("a"), description: "é", $schema: "x", elements: [{ ...entry("a"), extra: 1 }] }],
  ])("may have %s", async (_, content) => {
    const registry = await discover({ from: [write({ ...files("a"), "plugin.json": content })] });
    expect([names(registry), registry.plugins[0]?.manifest.description]).toEqual([["a"], "é"]);
  });

  it.each([`^${version}`, version, "*", ">=0.0.1 <99", "workspace:^", "file:../flow.tgz"])(
    "may need %s",
    async (range) => {
      const json = { ...packageJson("a"), dependencies: { "@sdk/flow": range } };
      expect(names(await discover({ from: [write({ ...files("a"), "package.json": json })] }))).toEqual(["a"]);
    },
  );
});

describe("a broken plugin", () => {
  const withElement = (change: object) => ({
    "plugin.json": { ...manifest("bad"), elements: [{ ...entry("bad"), ...change }] },
  });
  const withPackage = (change: object) => ({ "package.json": { ...packageJson("bad"), ...change } });
  const discoverBeside = (bad: string) => discover({ from: [], paths: [write(files("a")), bad, write(files("z"))] });

  it.each([
    ["bad JSON", { "plugin.json": "{\n oops" }, /plugin\.json is not valid JSON/],
    ["an empty manifest", { "plugin.json": "" }, /not valid JSON/],
    ["a manifest that is no object", { "plugin.json": "null" }, /must be a JSON object/],
    ["no manifest", { "plugin.json": undefined }, /plugin\.json is missing/],
    ["no manifest path", withPackage({ "media-sdk": true }), /needs "media-sdk"/],
    ["a wrong field", withElement({ rank: "high" }), /elements\[0\]\.rank must be number, but is "high"/],
    ["a missing field", withElement({ class: undefined }), /elements\[0\]\.class is missing/],
    ["a newer manifestVersion", { "plugin.json": { manifestVersion: 2 } }, /manifestVersion is 2.*update the SDK/],
    ["an object as manifestVersion", { "plugin.json": { manifestVersion: { toString: 1 } } }, /manifestVersion is \{/],
    ["another SDK", withPackage({ peerDependencies: { "@sdk/flow": "^99.0.0" } }), /needs @sdk\/flow \^99\.0\.0/],
    ["a missing module", { "e.js": undefined }, /module \.\/e\.js is missing/],
    ["a module outside it", withElement({ module: "../e.js" }), /outside its package/],
    ["a manifest outside it", withPackage({ "media-sdk": { manifest: "../plugin.json" } }), /outside its package/],
    ["an element's name that is taken", withElement({ name: "a" }), /"a" is a duplicate/],
    ["a name that is taken", { "plugin.json": { ...manifest("bad"), name: "a" } }, /name "a" is taken/],
  ])("with %s is reported, and the others work", async (_, change, cause) => {
    const registry = await discoverBeside(write({ ...files("bad"), ...change }));
    expect(registry.problems).toEqual([{ package: "bad", cause: expect.stringMatching(cause) }]);
    expect(names(registry)).toEqual(["a", "z"]);
  });

  it("with a throwing module fails only when that is used", async () => {
    const registry = await discoverBeside(write({ ...files("bad"), "e.js": 'throw new Error("boom")' }));
    expect(registry.problems).toEqual([]);
    await expect(registry.load("bad")).rejects.toThrow(/plugin bad cannot load \.\/e\.js: boom/);
    expect((await registry.load("z")).definition.name).toBe("z");
  });

  it("with a symbolic link that leads out of it is not loaded", async () => {
    const folder = write({ ...files("bad"), "e.js": undefined });
    symlinkSync(join(write(files("bad")), "e.js"), join(folder, "e.js"));
    await expect((await discoverBeside(folder)).load("bad")).rejects.toThrow(/outside its package/);
  });
});
