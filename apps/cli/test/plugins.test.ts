import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cli } from "@sdk/test-support";
import { expect, it } from "vitest";
import { folders, jsonLines, sample } from "./fixtures.js";

const folder = folders();

/** A plugin with a signature, and an element whose module throws. */
function writePlugin(path: string, manifest?: string) {
  const signatures = [{ offset: 0, hex: "41434d45", probability: 100 }];
  const typefinders = [{ name: "acme", caps: "application/x-acme", mime: "application/x-acme", signatures }];
  const elements = [{ name: "acmesink", class: "Sink", description: "Takes acme", padTemplates: [], module: "./e.js" }];
  mkdirSync(path, { recursive: true });
  writeFileSync(join(path, "package.json"), '{ "name": "acme-plugin", "media-sdk": { "manifest": "./plugin.json" } }');
  writeFileSync(
    join(path, "plugin.json"),
    manifest ?? JSON.stringify({ manifestVersion: 1, name: "acme", typefinders, elements }),
  );
  writeFileSync(join(path, "e.js"), 'throw new Error("boom");');
}

it("uses a plugin from the project's dependencies, --plugin or the environment", () => {
  const [project, other] = [folder(), folder()];
  const path = project.at("node_modules/acme-plugin");
  writePlugin(path);
  writeFileSync(project.at("package.json"), '{ "dependencies": { "acme-plugin": "1" } }');
  writeFileSync(other.at("file"), "ACME");
  const args = ["typefind", other.at("file")];
  const env = { ...process.env, MEDIA_SDK_PLUGIN_PATH: path };
  const outcomes = [project.run(...args), other.run(...args, "--plugin", path), cli(args, { env }), other.run(...args)];
  expect(outcomes.map(({ stdout }) => stdout.includes("application/x-acme"))).toEqual([true, true, true, false]);
});

it("inspects without loading code, and names the package when its code fails", () => {
  const { run, cwd } = folder();
  writePlugin(cwd);
  expect(run("inspect")).toMatchObject({ status: 0, stdout: expect.stringMatching(/filesrc.*acmesink +Takes acme/s) });
  expect(jsonLines(run("inspect", "--json", "acmesink").stdout)).toMatchObject([{ plugin: "acme", class: "Sink" }]);
  expect(run("launch", "acmesink")).toMatchObject({ status: 1, stderr: expect.stringMatching(/acme-plugin.*boom\n$/) });
});

it("describes an element or a plugin, and offers similar names", () => {
  expect(cli(["inspect", "filesrc"]).stdout).toMatch(/src: src, always.*location: string/s);
  expect(cli(["inspect", "node"]).stdout).toMatch(/^@sdk\/plugin-node.*filesink/s);
  expect(cli(["inspect", "filesrk"])).toMatchObject({ status: 1, stderr: expect.stringContaining("filesrc") });
});

it("warns of a broken plugin, and works without it", () => {
  const { run, cwd } = folder();
  writePlugin(cwd, "{");
  const stderr = expect.stringMatching(/^media-sdk: warning: plugin acme-plugin: .*not valid JSON.*\n$/);
  expect(run("probe", sample)).toMatchObject({ status: 0, stdout: expect.stringContaining("h264"), stderr });
});
