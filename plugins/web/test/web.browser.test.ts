import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { has, root, which } from "@sdk/test-support";
import { buildSync } from "esbuild";
import { chromium } from "playwright-core";
import { expect, it, onTestFinished } from "vitest";
import { data } from "./rig.js";

const contents = `
  import { Pipeline } from "@sdk/flow";
  import web from "@sdk/plugin-web";
  import { Registry } from "@sdk/registry";
  globalThis.copy = async () => {
    const [registry, pipeline] = [new Registry([web]), new Pipeline()];
    const file = await (await navigator.storage.getDirectory()).getFileHandle("a.bin", { create: true });
    const source = pipeline.add(await registry.make("httpsrc", { location: "/a.bin" }));
    const sink = await registry.make("webstreamsink", { stream: await file.createWritable(), blocksize: 200000 });
    source.link(pipeline.add(Object.assign(sink, { preferPull: true })));
    const patch = { type: "rewrite", offset: 1, data: Uint8Array.of(7, 7) };
    source.srcPad.addProbe({ buffer: async ({ offset }) => offset === 400000 && source.srcPad.pushEvent(patch) });
    await pipeline.run();
    const digest = await crypto.subtle.digest("SHA-256", await (await file.getFile()).arrayBuffer());
    return [source.srcPad.mode, [...new Uint8Array(digest)]];
  };
`;

it.skipIf(!has("chromium"))("in Chromium, a URL that drops once is pulled into a file, which is patched", async () => {
  const script = buildSync({ stdin: { contents, resolveDir: root }, bundle: true, write: false }).outputFiles[0]!.text;
  const starts: number[] = [];
  const server = createServer(({ url, headers }, response) => {
    if (url !== "/a.bin") return void response.writeHead(200, { "content-type": "text/html" }).end();
    const start = Number(/\d+/.exec(headers.range!)![0]);
    const range = `bytes ${start}-${data.length - 1}/${data.length}`;
    response.writeHead(206, { "content-range": range, "content-length": data.length - start });
    if (starts.push(start) > 1) response.end(data.subarray(start));
    else response.write(data.subarray(0, 700_000), () => setTimeout(() => response.destroy(), 200));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const browser = await chromium.launch({ executablePath: which("chromium") });
  onTestFinished(async () => {
    await browser.close();
    server.close();
  });
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
  await page.addScriptTag({ content: script });
  const patched = Buffer.from(data).fill(7, 1, 3);
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", patched));
  expect(await page.evaluate("copy()")).toEqual(["pull", [...digest]]);
  expect(starts.length).toBe(2);
});
