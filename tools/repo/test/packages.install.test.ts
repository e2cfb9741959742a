import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { root } from "@sdk/test-support";
import { expect, test } from "vitest";
import { tarballName } from "../src/tarballs.js";
import { members, published } from "../src/workspace.js";
import { sandbox } from "./install/project.js";

const { create, tarballs } = sandbox();
const tool = (name) => `"${join(root, "node_modules/.bin", name)}"`;

test.each(published().map(({ json }) => [json.name, json]))("%s passes publint and attw", async (name, json) => {
  const project = create(name.slice(5));
  const tarball = `"${join(tarballs, tarballName(json))}"`;
  const files = (await project.sh(`tar -tzf ${tarball}`)).split("\n");
  expect(files).toEqual(expect.arrayContaining(["package/LICENSE", "package/README.md"]));
  expect(await project.sh(`tar -xzOf ${tarball} package/package.json`)).not.toContain("workspace:");
  await project.sh(`${tool("publint")} --strict ${tarball}`);
  await project.sh(`${tool("attw")} --profile esm-only --no-definitely-typed ${tarball}`);
});

test("a changeset gives a new version to its package, and to no other", async () => {
  const copy = create("versions");
  const files = members().map(({ folder }) => `${folder}/package.json`);
  for (const file of [...files, "package.json", "pnpm-workspace.yaml", ".changeset/config.json"]) {
    cpSync(join(root, file), join(copy.path, file));
  }
  symlinkSync(join(root, "node_modules"), join(copy.path, "node_modules"), "junction");
  copy.write(".changeset/fix.md", '---\n"@sdk/bits": patch\n---\n\nFix a fault.\n');
  await copy.sh(`git init -q && ${tool("changeset")} version`);
  const versionOf = (folder) => JSON.parse(readFileSync(join(copy.path, folder, "package.json"), "utf8")).version;
  const changed = members().filter(({ folder, json }) => versionOf(folder) !== json.version);
  expect(changed.map(({ json }) => json.name)).toEqual(["@sdk/bits"]);
});
