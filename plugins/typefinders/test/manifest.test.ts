import { readFileSync } from "node:fs";
import { Caps } from "@sdk/caps";
import plugin from "@sdk/plugin-typefinders";
import { root } from "@sdk/test-support";
import { expect, it } from "vitest";
import { typesPage } from "../scripts/types-page.js";
import { detector, identify } from "./identify.js";

const entries = plugin.manifest.typefinders;

it("has at least 150 media type names, in caps that parse, and no name twice", () => {
  expect(new Set(entries.map(({ caps }) => Caps.parse(caps).name)).size).toBeGreaterThanOrEqual(150);
  expect(new Set(entries.map(({ name }) => name)).size).toBe(entries.length);
});

it("is what docs/types.md lists (run `npm run docs` in plugins/typefinders)", () => {
  // The formatter pads the tables.
  const unpadded = (page: string) => page.replace(/([ -])\1+/g, "$1");
  expect(unpadded(readFileSync(`${root}docs/types.md`, "utf8"))).toBe(unpadded(typesPage(entries)));
});

it("has no signature that another typefinder hides", () => {
  for (const { name, signatures = [] } of entries) {
    for (const { offset, hex } of signatures.filter(({ probability }) => probability > 0)) {
      const bytes = Buffer.alloc(2048, 1);
      bytes.write(hex.replaceAll("?", "1"), offset, "hex");
      expect(identify(bytes)?.finder, hex).toBe(name);
    }
  }
});

it.each([
  ["mp4", "video/quicktime"],
  ["m4a", "audio/x-m4a"],
  ["webm", "video/webm"],
  ["mka", "audio/x-matroska"],
  ["aac", "audio/mpeg"],
  ["ts", "video/mpegts"],
  ["wav", "audio/x-wav"],
  ["txt", "text/plain"],
])("takes the extension %s for %s", (extension, name) => {
  expect(detector.forExtension(extension)?.caps.name).toBe(name);
});
