import { readFileSync } from "node:fs";
import { Caps } from "@sdk/caps";
import { Registry } from "@sdk/registry";
import { parseManifest } from "@sdk/registry/node";
import fc from "fast-check";
import { expect, it } from "vitest";
import { jsonSchema } from "../scripts/json-schema.js";

const valid = {
  manifestVersion: 1,
  name: "acme",
  typefinders: [
    {
      name: "acme",
      caps: "a/b",
      mime: "a/b",
      extensions: ["acme"],
      rank: 256,
      signatures: [{ offset: 0, hex: "41??", probability: 100 }],
    },
  ],
  elements: [
    {
      name: "acmemux",
      class: "Codec/Muxer",
      rank: 1,
      description: "Writes",
      extensions: ["acme"],
      protocols: { file: "location" },
      padTemplates: [{ name: "sink", direction: "sink", presence: "always", caps: "a/b" }],
      properties: [{ name: "mode", type: "enum", values: ["a"], default: "a", description: "How" }],
      module: "./m.js",
      export: "Mux",
    },
  ],
};

function pathsOf(value: unknown): string[][] {
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([key, child]) => [[key], ...pathsOf(child).map((path) => [key, ...path])]);
}

it("publishes the validator as plugin.schema.json; `pnpm run schema` renews it", () => {
  expect(JSON.parse(readFileSync(new URL("../plugin.schema.json", import.meta.url), "utf8"))).toEqual(jsonSchema());
});

it("keeps every field of a valid manifest", () => {
  expect(parseManifest(valid)).toEqual(valid);
});

it("refuses a changed manifest by the field's name, or else can use it", async () => {
  const replacement = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.string(), fc.integer(), fc.constant(undefined));
  const outcomes = new Set<string>();
  const property = fc.asyncProperty(fc.constantFrom(...pathsOf(valid)), replacement, async (path, value) => {
    const changed = structuredClone(valid);
    path.slice(0, -1).reduce((parent: any, key) => parent[key], changed)[path.at(-1)!] = value;
    let manifest: ReturnType<typeof parseManifest>;
    try {
      manifest = parseManifest(JSON.parse(JSON.stringify(changed)));
    } catch (error) {
      const field = path.findLast((key) => !/^\d/.test(key))!;
      expect(error).toMatchObject({ code: "malformed", message: expect.stringContaining(field) });
      outcomes.add("refused");
      return;
    }
    const registry = new Registry([{ manifest }]);
    registry.findElements({ class: "Muxer", extension: "acme", protocol: "file", accepts: Caps.parse("a/b") });
    registry.detector.forExtension("other");
    await registry.detector.find(Buffer.from("ACME"));
    outcomes.add("used");
  });
  await fc.assert(property, { seed: 7, numRuns: 1500 });
  expect(outcomes.size).toBe(2);
});
