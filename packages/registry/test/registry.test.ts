import { Caps } from "@sdk/caps";
import { Bin, describeElement, Element, type ElementDefinition } from "@sdk/flow";
import { type Plugin, Registry } from "@sdk/registry";
import { describe, expect, it, vi } from "vitest";

function plugin(name: string, ...definitions: (Partial<ElementDefinition> & { name: string })[]) {
  const types = definitions.map(
    (definition) =>
      class extends Element {
        static definition = { class: "Generic", description: name, rank: 1, pads: {}, ...definition };
      },
  );
  const load = vi.fn(async () => Object.fromEntries(types.map((type) => [type.definition.name, type])));
  const elements = types.map((type) => ({ ...describeElement(type), module: "./m.js", export: type.definition.name }));
  return { manifest: { manifestVersion: 1, name, elements }, modules: { "./m.js": load } };
}

describe("choosing", () => {
  const formats = plugin(
    "formats",
    { name: "low", class: "Codec/Demuxer", rank: 64, pads: { sink: "video/a", src: "ANY" } },
    { name: "first", class: "Codec/Demuxer", rank: 256, pads: { sink: "video/a; video/b" } },
    { name: "second", class: "Codec/Demuxer", rank: 256, pads: { sink: "video/a, version=2" } },
    { name: "manual", class: "Codec/Demuxer", rank: 0, pads: { sink: "video/a" } },
    { name: "mux", class: "Codec/Muxer", extensions: ["abc"], pads: { src: "video/a" } },
    { name: "file", class: "Source/File", protocols: { file: "location" } },
  );
  const registry = new Registry([formats]);

  it.each([
    [{ class: "Demuxer" }, ["first", "second", "low"]],
    [{ class: "uxer" }, []],
    [{ accepts: Caps.parse("video/a, version=1") }, ["first", "low"]],
    [{ accepts: Caps.parse("video/b") }, ["first"]],
    [{ produces: Caps.parse("video/a") }, ["low", "mux"]],
    [{ class: "Muxer", produces: Caps.parse("video/b") }, []],
    [{ extension: ".ABC" }, ["mux"]],
    [{ protocol: "file" }, ["file"]],
    [{ protocol: "constructor" }, []],
  ])("finds by rank, and loads nothing: query %#", (query, names) => {
    expect(registry.findElements(query).map(({ name }) => name)).toEqual(names);
    expect(formats.modules["./m.js"]).not.toHaveBeenCalled();
  });

  it("gives an element of rank 0 by name", () => {
    expect(registry.getElement("manual")).toMatchObject({ plugin: "formats", rank: 0 });
  });

  it("steps over caps that do not parse, and reports them once", () => {
    const mixed = new Registry([plugin("bad", { name: "odd", pads: { sink: "video/a, =" } }), formats]);
    for (let n = 0; n < 2; n++) expect(mixed.findElements({ accepts: Caps.parse("video/b") })).toHaveLength(1);
    expect(mixed.problems).toEqual([{ package: "bad", cause: expect.stringContaining('"odd" has bad caps') }]);
  });
});

describe("names that clash", () => {
  const [ours, theirs] = [plugin("ours", { name: "x", rank: 1 }), plugin("theirs", { name: "x", rank: 2 })];

  it.each([[[ours, theirs]], [[theirs, ours]]])("lets the higher rank override, in either order", async (plugins) => {
    const registry = new Registry(plugins);
    expect((await registry.make("x")).definition.description).toBe("theirs");
    expect(registry.elements).toHaveLength(1);
    expect(registry.problems).toEqual([]);
  });

  it("keeps the first of the same rank, and names both packages", () => {
    const registry = new Registry([ours, plugin("copy", { name: "x" }, { name: "y" })]);
    expect(registry.elements.map((entry) => entry.plugin)).toEqual(["ours", "copy"]);
    expect(registry.problems).toEqual([{ package: "copy", cause: expect.stringMatching(/"x" is a duplicate.*ours/) }]);
  });

  it("takes the same plugin twice as once", () => {
    expect(new Registry([ours, ours])).toMatchObject({ plugins: [ours], problems: [] });
  });
});

describe("making", () => {
  const sound = plugin("sound", { name: "x", properties: { level: { type: "number", description: "" } } });
  const failing = (load: () => Promise<unknown>): Plugin => ({ ...sound, modules: { "./m.js": load } });

  it("passes on the name and properties, and their errors", async () => {
    const registry = new Registry([sound]);
    expect(await registry.make("x", { name: "a", level: "2" })).toMatchObject({ name: "a", props: { level: 2 } });
    await expect(registry.make("x", { level: "loud" })).rejects.toMatchObject({ code: "usage" });
  });

  it("lets an element find its registry, also through another copy of the package", async () => {
    const copy = new URL("../src/registry.ts", import.meta.url).href;
    const { Registry: Other } = await import(copy);
    const registry = new Registry([sound]);
    expect(Other).not.toBe(Registry);
    expect(Other.of(await registry.make("x"))).toBe(registry);
    expect(() => Registry.of(new Bin())).toThrow(/registry\.make/);
  });

  it.each([
    ["an unknown name", sound, "y", /no plugin has an element "y"/],
    ["a module that throws", failing(() => Promise.reject(new Error("boom"))), "x", /sound cannot load .*boom/],
    ["a missing export", failing(async () => ({})), "x", /sound has no element "x"/],
    ["an export that is no element", failing(async () => ({ x: Date })), "x", /sound has no element "x"/],
  ])("fails with missing-plugin for %s", async (_, given, name, message) => {
    const error = { code: "missing-plugin", message: expect.stringMatching(message) };
    await expect(new Registry([given]).make(name)).rejects.toMatchObject(error);
  });

  it("names the package of a typefinder that cannot load", async () => {
    const entry = { name: "t", caps: "a/b", mime: "a/b", extensions: [], rank: 1, module: "./m.js" };
    const given = failing(() => Promise.reject(new Error("boom")));
    const { detector } = new Registry([{ ...given, manifest: { ...given.manifest, typefinders: [entry] } }]);
    await expect(detector.load()).rejects.toThrow(/sound cannot load .*boom/);
  });
});
