import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { root } from "@sdk/test-support";
import { beforeAll, describe, expect, test } from "vitest";
import { sandbox } from "./install/project.js";

const { asked, create, open, tarballs } = sandbox();
const SAMPLE = "../zed/test/sample.zed";
const TARBALL = "../zed/zed-0.1.0.tgz";
const DEMUXER = "src/elements/zeddemux.ts";
let plugin;

beforeAll(async () => {
  const tools = create("tools");
  await tools.install("plugin-tools");
  await tools.sh(`node_modules/.bin/media-sdk-plugin create ../zed --tarballs "${tarballs}"`);
  plugin = open("zed");
  await plugin.sh("npm install && npm pack");
});

async function expectWorking(project) {
  const { streams, warnings } = JSON.parse(await project.cli(`probe --json --count ${SAMPLE}`));
  expect(streams).toMatchObject([{ codec: "pcm_s16le", sampleRate: 8000, packets: 10, bytes: 1600 }]);
  expect(warnings).toEqual([]);
  await project.cli(`remux --overwrite ${SAMPLE} remuxed.wav`);
  await project.cli(`launch filesrc location=${SAMPLE} ! zeddemux ! wavenc ! filesink location=launched.wav`);
  const lastBlock = readFileSync(join(project.path, SAMPLE)).subarray(-160);
  for (const file of ["remuxed.wav", "launched.wav"]) {
    expect(readFileSync(join(project.path, file)).includes(lastBlock)).toBe(true);
  }
  expect(await project.cli("inspect zeddemux")).toContain("Reads Zed sound files");
}

test("a fresh scaffold passes its tests, and is discovered in its own folder", async () => {
  expect(await plugin.sh("npm test")).toMatch(/pass 3\b/);
  await expectWorking(plugin);
});

test("installing it where there is no SDK fetches none", async () => {
  const project = create("bare");
  await project.sh(`npm install ${TARBALL}`);
  expect(project.installed()).toEqual(["zed"]);
  // npm reads the versions of a missing optional peer, and goes no further.
  expect(asked.splice(0).filter((url) => url.endsWith(".tgz"))).toEqual([]);
});

describe("in a project with the command line", () => {
  let project;
  beforeAll(async () => {
    project = create("project");
    await project.install("cli");
  });

  test("probe, remux, launch and inspect use it once it is installed", async () => {
    expect((await project.attempt(`node_modules/.bin/media-sdk probe ${SAMPLE}`)).status).toBe(1);
    await project.sh(`npm install ${TARBALL}`);
    await expectWorking(project);
    expect(project.installed("zed")).not.toContain("node_modules");
  });

  test("it works in a Vite bundle, with its element in a lazy chunk", async () => {
    project.write(
      "app.js",
      `import { probe } from "@sdk/media";
      import core from "@sdk/plugin-core";
      import web from "@sdk/plugin-web";
      import { Registry } from "@sdk/registry";
      import zed from "zed";
      globalThis.look = (blob) => probe(blob, { registry: new Registry([core, web, zed]), count: true });`,
    );
    const build = { modulePreload: false, rolldownOptions: { input: "app.js", output: { entryFileNames: "app.js" } } };
    project.write("vite.config.js", `export default ${JSON.stringify({ base: "./", build })};`);
    await project.sh(`"${join(root, "node_modules/.bin/vite")}" build --outDir ../site/dist`);
    // It runs where no package is installed.
    const site = create("site");
    expect(await site.sh("grep -rl 'the sample rate is 0' dist")).toMatch(/^dist\/assets\/zeddemux-.*\.js\n$/);
    const code = `import { readFileSync } from "node:fs";
      import "./dist/app.js";
      const { streams } = await look(new Blob([readFileSync("${SAMPLE}")]));
      console.log(streams[0].codec, streams[0].packets);`;
    expect(await site.node(code)).toBe("pcm_s16le 10\n");
  });

  test("linked from its own folder, it works with a second copy of @sdk/flow", async () => {
    await project.sh("npm install ../zed");
    const copies = await project.node(`import { Element } from "@sdk/flow";
      import { discover } from "@sdk/registry/node";
      console.log((await (await discover()).make("zeddemux")) instanceof Element ? "one" : "two");`);
    expect(copies).toBe("two\n");
    await expectWorking(project);
  });

  test("a changed definition fails its tests until it is built, and then its higher rank overrides ours", async () => {
    const args = "node_modules/.bin/media-sdk probe remuxed.wav";
    expect((await project.attempt(args)).status).toBe(0);
    const source = readFileSync(join(plugin.path, DEMUXER), "utf8");
    plugin.write(DEMUXER, source.replace("rank: 256", "rank: 300").replace('"audio/x-zed"', '"audio/x-wav"'));
    expect(await plugin.attempt("npm test")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/manifest does/),
    });
    await plugin.sh("npm run build");
    expect((await project.attempt(args)).stderr).toContain('does not start with "ZED SOUND"');
  });

  test("when it is broken, it is named and the others work", async () => {
    rmSync(join(plugin.path, "dist/elements/zeddemux.js"));
    const { status, stderr } = await project.attempt("node_modules/.bin/media-sdk probe remuxed.wav");
    expect(stderr).toMatch(/zed.*zeddemux\.js is missing/);
    expect(status).toBe(0);
  });
});
