import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { installCommand } from "../src/tarballs.js";
import { expectRemux, sandbox } from "./install/project.js";

const { create, asked, tarballs } = sandbox();

test("@sdk/bytes alone works, and brings nothing else", async () => {
  const project = create("bytes");
  await project.install("bytes");
  expect([project.installed(), project.installed("@sdk")]).toEqual([["@sdk"], ["bytes"]]);
  const code = `import { ByteReader } from "@sdk/bytes";
    console.log(new ByteReader(Uint8Array.of(1, 2)).getUint16BE());`;
  expect(await project.node(code)).toBe("258\n");
});

test("typefind with the typefinders identifies a file, and brings no pipeline code", async () => {
  const project = create("typefind");
  await project.install("typefind", "plugin-typefinders");
  expect(project.installed()).toEqual(["@sdk"]);
  const pipelineCode = ["flow", "queue", "base-elements", "registry", "media"];
  expect(project.installed("@sdk").filter((name) => pipelineCode.includes(name))).toEqual([]);
  const code = `import { readFileSync } from "node:fs";
    import typefinders from "@sdk/plugin-typefinders";
    import { Detector } from "@sdk/typefind";
    console.log((await new Detector([typefinders]).find(readFileSync("sample.mp4"))).mime);`;
  expect(await project.node(code)).toBe("video/mp4\n");
});

test("a tarball without its siblings does make npm ask for them, and these tests see it", async () => {
  await create("alone").attempt(`npm install "${join(tarballs, "sdk-flow-")}"*.tgz`);
  expect(asked.splice(0)).toContain("/@sdk/caps.tgz");
});

test("the printed command with a sibling left out fails, and asks no registry", async () => {
  const command = installCommand(["flow"], tarballs).replace(/'[^']*sdk-caps-[^']*'/, "");
  expect((await create("incomplete").attempt(command)).status).not.toBe(0);
});

describe("the command line from tarballs", () => {
  let project;
  beforeAll(async () => {
    project = create("cli");
    await project.install("cli");
  });

  test("remuxes the sample", () => expectRemux(project));

  test("loads no plugin code for inspect, and only what it needs for probe", async () => {
    const hook = `import { writeSync } from "node:fs";
      export const load = (url, context, next) => (writeSync(2, url + "\\n"), next(url, context));`;
    project.write("hook.js", hook);
    project.write("trace.js", `(await import("node:module")).register("./hook.js", import.meta.url);`);
    const loadedPlugins = async (args, env = "") => {
      const { status, stderr } = await project.attempt(
        `${env} node --import ./trace.js node_modules/.bin/media-sdk ${args}`,
      );
      expect(status, stderr).toBe(0);
      return [...new Set(stderr.match(/(?<=@sdk\/plugin-)\w+/g))];
    };
    for (const name of ["", "qtdemux", "@sdk/plugin-mp4"]) expect(await loadedPlugins(`inspect ${name}`)).toEqual([]);
    // As installed, a probe runs from the command's image, and loads no module at all.
    expect(await loadedPlugins("probe sample.mp4")).toEqual([]);
    const probing = await loadedPlugins("probe sample.mp4", "MEDIA_SDK_DEBUG=1");
    expect(probing).toContain("mp4");
    expect(probing).not.toContain("matroska");
  });

  test.each([
    ["node@24.21.0", "node", "node", "24.21.0"],
    ["bun@1.5.0", "bun", "bun", "1.5.0"],
    ["deno@2.9.6", "deno run --allow-all", "deno", "2.9.6"],
  ])("its libraries discover plugins, remux and probe on %s", async (runtime, command, key, version) => {
    project.write(
      "smoke.js",
      `import { probe, remux } from "@sdk/media";
      import { discover } from "@sdk/registry/node";
      const registry = await discover();
      await remux("sample.mp4", "${key}.mkv", { registry });
      const { streams } = await probe("${key}.mkv", { registry, count: true });
      console.log(process.versions.${key}, streams.map(({ codec }) => codec).join(), String(streams[0].packets));`,
    );
    expect(await project.sh(`npx -y -p ${runtime} ${command} smoke.js`)).toBe(`${version} h264,aac 150\n`);
  });
});
