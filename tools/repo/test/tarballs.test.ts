import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { installCommand, withSiblings } from "../src/tarballs.js";
import { published, root } from "../src/workspace.js";

test("the install command lists the siblings of siblings, once each", () => {
  const names = withSiblings(["registry", "@sdk/caps"]).map(({ name }) => name.slice(5));
  expect(names.sort()).toEqual(["caps", "flow", "queue", "registry", "typefind"]);
  expect(installCommand(["bytes"], "/my files")).toMatch(
    /^npm install '\/my files\/sdk-bytes-[\d.]+\.tgz' --@sdk:registry=none$/,
  );
  expect(() => withSiblings(["byte"])).toThrow("There is no package @sdk/byte. There are: ");
});

test("the root depends on what the packages take from others, as a git install gets only that", () => {
  const used = published().flatMap(({ json }) => Object.entries(json.dependencies ?? {}));
  const { dependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  expect(dependencies).toEqual(Object.fromEntries(used.filter(([name]) => !name.startsWith("@sdk/"))));
});
