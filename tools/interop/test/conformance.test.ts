import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { checkElement, checkTypefinder } from "@sdk/harness";
import { has, registry } from "@sdk/test-support";
import { isTypefinder } from "@sdk/typefind";
import { describe, expect, test } from "vitest";
import { cases, ffmpegCases } from "./conformance/cases.js";
import { files } from "./conformance/media.js";

const found = await registry();

test("every plugin is discovered whole, and every case has an element", () => {
  expect(found.problems).toEqual([]);
  expect(Object.keys({ ...cases, ...ffmpegCases }).filter((name) => !found.getElement(name))).toEqual([]);
});

for (const { manifest, origin } of found.plugins) {
  describe(manifest.name, () => {
    for (const { name } of manifest.elements) {
      test.skipIf(name in ffmpegCases && !has("ffmpeg"))(`${name} conforms`, async () => {
        const makeCase = cases[name] ?? ffmpegCases[name];
        expect(makeCase, `add a case for ${name} to conformance/cases.ts`).toBeDefined();
        const { properties, ...given } = await makeCase();
        await checkElement(() => found.make(name, properties), { ...given, manifest, timeout: 10_000 });
      });
    }

    if (manifest.typefinders.length === 0) return;
    test("its typefinders conform", async () => {
      // One with only signatures has no module in the manifest, so all the built modules are read.
      const folder = join(origin.folder, "dist/typefinders");
      const names = readdirSync(folder).filter((name) => name.endsWith(".js"));
      const modules = await Promise.all(names.map((name) => import(pathToFileURL(join(folder, name)).href)));
      const finders = modules.flatMap((module) => Object.values(module).flat().filter(isTypefinder));
      const media = await Promise.all(Object.values(files).map((make) => make()));
      const types = await Promise.all(media.map((data) => found.detector.find(data)));

      const failures: string[] = [];
      for (const { name } of manifest.typefinders) {
        const samples = media.filter((_, n) => types[n]?.finder === name);
        const finder = finders.find((other) => other.name === name);
        await checkTypefinder(finder, { samples, manifest }).catch((error) => failures.push(error.message));
      }
      expect(failures).toEqual([]);
    });
  });
}
