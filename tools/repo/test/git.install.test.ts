import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root } from "@sdk/test-support";
import { expect, test } from "vitest";
import { expectRemux, sandbox } from "./install/project.js";

const { create } = sandbox();

test("the last commit, installed from a git URL, gives the command and the libraries with their types", async () => {
  const project = create("git");
  await project.sh(`npm install "git+${pathToFileURL(root).href.replace(/\/$/, "")}"`);
  await expectRemux(project);

  const code = `import { probe } from "media-sdk";
    import { ByteReader } from "media-sdk/bytes";
    import mp4 from "media-sdk/plugin-mp4";
    import plugins from "media-sdk/plugins";
    import { Registry } from "media-sdk/registry";
    const { streams } = await probe("sample.mp4", { registry: new Registry(plugins) });
    console.log(streams.length, new ByteReader(Uint8Array.of(7)).getUint8(), mp4.manifest.name);`;
  expect(await project.node(code)).toBe("2 7 @sdk/plugin-mp4\n");
  project.write("typed.ts", code);
  await project.sh(`"${join(root, "node_modules/.bin/tsc")}" --noEmit --strict --module nodenext typed.ts`);
});
