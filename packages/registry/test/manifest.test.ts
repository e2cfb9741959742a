import { readFileSync } from "node:fs";
import { Caps } from "@sdk/caps";
import { type Manifest, Registry } from "@sdk/registry";
import { parseManifest } from "@sdk/registry/node";
import fc from "fast-check";
import * as valibot from "valibot";
import { expect, it } from "vitest";
import { jsonSchema } from "../scripts/json-schema.js";
import { isCompleteManifest } from "../src/node/complete-manifest.js";
import { manifestSchema } from "../src/node/manifest-schema.js";

const schema = manifestSchema(valibot);

const valid = {
  manifestVersion: 1,
  name: "acme",
  description: "Acme",
  typefinders: [
    {
      name: "acme",
      caps: "a/b",
      mime: "a/b",
      extensions: ["acme"],
      rank: 256,
      maxProbability: 90,
      tag: false,
      module: "./t.js",
      export: "all",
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
      properties: [{ name: "mode", type: "enum", values: ["a"], default: "a", min: 0, max: 1, description: "How" }],
      module: "./m.js",
      export: "Mux",
    },
  ],
};

function pathsOf(value: unknown): string[][] {
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([key, child]) => [[key], ...pathsOf(child).map((path) => [key, ...path])]);
}

function withChange(path: string[], value: unknown) {
  const changed = structuredClone(valid);
  const parent = path.slice(0, -1).reduce<object>((outer, key) => Reflect.get(outer, key), changed);
  Reflect.set(parent, path.at(-1)!, value);
  return JSON.parse(JSON.stringify(changed));
}

it("publishes the validator as plugin.schema.json; `pnpm run schema` renews it", () => {
  expect(JSON.parse(readFileSync(new URL("../plugin.schema.json", import.meta.url), "utf8"))).toEqual(jsonSchema());
});

it("keeps every field of a valid manifest, by the schema and by the short cut", () => {
  expect(valibot.parse(schema, valid)).toEqual(valid);
  expect(isCompleteManifest(valid)).toBe(true);
});

it("takes the short cut only where the schema would change nothing", () => {
  const values = [undefined, null, true, "", "x", "4?", -1, 0, 0.5, 101, [], ["x"], [1], [null], [{}], {}, { a: 1 }];
  const changed = pathsOf(valid).flatMap((path) => values.map((value) => withChange(path, value)));
  const accepted = changed.filter(isCompleteManifest);
  expect(accepted.length).toBeGreaterThan(50);
  for (const manifest of accepted) expect(valibot.parse(schema, manifest)).toEqual(manifest);
});

it("refuses a changed manifest by the field's name, or else can use it", async () => {
  const replacement = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.string(), fc.integer(), fc.constant(undefined));
  const outcomes = new Set<string>();
  const property = fc.asyncProperty(fc.constantFrom(...pathsOf(valid)), replacement, async (path, value) => {
    const changed = withChange(path, value);
    let manifest: Manifest;
    try {
      manifest = await parseManifest(changed);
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
