import { expect, test } from "vitest";
import { dependencyFaults } from "../src/dependency-rules.js";

const check = (folder, dependencies, imports, file = "src/a.ts") =>
  dependencyFaults(
    folder,
    { name: "x", version: "1", dependencies: Object.fromEntries(dependencies.map((name) => [name, "*"])) },
    new Map([[`${folder}/${file}`, imports]]),
  );

test("a package may use the layers under it", () => {
  expect(check("packages/media", ["@sdk/flow"], ["@sdk/flow", "./b.js"])).toEqual([]);
  expect(check("packages/registry", [], ["node:fs"], "src/node/discover.ts")).toEqual([]);
});

test.each([
  ["packages/flow", ["@sdk/registry"], ["@sdk/registry"], /may not depend on @sdk\/registry/],
  ["packages/media", ["@sdk/plugin-mp4"], ["@sdk/plugin-mp4"], /may not depend/],
  ["plugins/mp4", ["@sdk/plugin-core"], ["@sdk/plugin-core"], /may not depend/],
  ["packages/bytes", ["left-pad"], ["left-pad"], /may not depend/],
  ["plugins/mp4", [], ["node:fs"], /may not import node:fs/],
  ["plugins/mp4", [], ["@sdk/flow"], /not declared/],
  ["plugins/mp4", ["@sdk/flow"], [], /does not use it/],
  ["plugins/mp4", [], ["../../core/src/a.js"], /reaches out/],
])("%s with %j importing %j is refused", (folder, dependencies, imports, fault) => {
  expect(check(folder, dependencies, imports)).toEqual([expect.stringMatching(fault)]);
});
