import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root, run, scratch } from "@sdk/test-support";
import { expect, test } from "vitest";

const cwd = scratch();
mkdirSync(join(cwd, "tarballs"));
for (const name of "base-elements bytes caps flow harness plugin-tools queue registry typefind".split(" ")) {
  writeFileSync(join(cwd, `tarballs/sdk-${name}-1.2.3.tgz`), "");
}
const command = join(root, "tools/plugin-tools/bin/media-sdk-plugin.js");
const create = (folder, tarballs = "tarballs") =>
  run(process.execPath, [command, "create", folder, "--tarballs", tarballs], { cwd });

test("the package and the format are named after the folder, and the peers follow the tarballs", () => {
  expect(create("My Format plugin").status).toBe(0);
  const read = (file) => readFileSync(join(cwd, "My Format plugin", file), "utf8");
  expect(JSON.parse(read("package.json"))).toMatchObject({
    name: "my-format-plugin",
    peerDependencies: { "@sdk/flow": "^1.2.3" },
    devDependencies: { "@sdk/flow": "file:vendor/sdk-flow-1.2.3.tgz" },
  });
  expect(read("src/elements/myformatdemux.ts")).toContain("class MyformatDemux");
  expect(read("src/typefinders/myformat.ts")).toContain(Buffer.from("MYFORMAT SOUND").toString("hex"));
});

test.each([
  ["tarballs", "tarballs", "tarballs exists and is not an empty folder"],
  ["3gp", "tarballs", "start it with a letter"],
  ["fine", "nowhere", "nowhere has no tarball of @sdk/base-elements"],
])("it refuses the folder %s with tarballs in %s, and writes nothing", (folder, tarballs, message) => {
  expect(create(folder, tarballs)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  expect(existsSync(join(cwd, folder, "package.json"))).toBe(false);
});
