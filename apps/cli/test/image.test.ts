import { cpSync, mkdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root, run, scratch } from "@sdk/test-support";
import { expect, test } from "vitest";

const folder = scratch();
const sample = join(root, "samples/sample.mp4");
const source = join(root, "apps/cli");

/** Installs the command beside copies of its dependencies, in which the MP4 reader's module is replaced by a fault. */
function install(name, mp4Version) {
  const modules = join(folder, name, "node_modules/@sdk");
  mkdirSync(modules, { recursive: true });
  for (const part of ["bin", "dist", "package.json"])
    cpSync(join(source, part), join(modules, "cli", part), { recursive: true });
  for (const dependency of Object.keys(JSON.parse(readFileSync(join(source, "package.json"), "utf8")).dependencies)) {
    const from = realpathSync(join(source, "node_modules", dependency));
    const to = join(modules, "..", dependency);
    if (dependency !== "@sdk/plugin-mp4") {
      symlinkSync(from, to, "junction");
      continue;
    }
    for (const part of ["dist", "plugin.json"]) cpSync(join(from, part), join(to, part), { recursive: true });
    const json = JSON.parse(readFileSync(join(from, "package.json"), "utf8"));
    writeFileSync(join(to, "package.json"), JSON.stringify({ ...json, version: mp4Version ?? json.version }));
    writeFileSync(join(to, "dist/elements/qtdemux.js"), 'throw new Error("loaded from its package");');
  }
  const command = [join(modules, "cli/bin/media-sdk.js"), "probe", sample];
  return (env) => run(process.execPath, command, { cwd: folder, env: { ...process.env, ...env } });
}

test("the image stands in for the packages that it was linked from, except when debugging", () => {
  const probe = install("same");
  expect(probe().stdout).toContain("h264");
  expect(probe({ MEDIA_SDK_DEBUG: "1" }).stderr).toContain("loaded from its package");
});

test.each(["typefind", "probe", "remux"])("V8 accepts the compiled code for %s", (command) => {
  const script = `require("./dist/start.cjs").openImage("${command}")("./entry").cachedDataRejected`;
  expect(
    run(process.execPath, ["-p", script], {
      cwd: source,
      env: { ...process.env, NO_COLOR: "1", FORCE_COLOR: undefined },
    }).stdout,
  ).toBe("false\n");
});

test("the image steps aside for another version of a plugin", () => {
  expect(install("newer", "99.0.0")().stderr).toContain("loaded from its package");
});
