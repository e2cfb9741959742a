import { has, root, which } from "@sdk/test-support";
import { buildSync } from "esbuild";
import { chromium } from "playwright-core";
import { describe, expect, test } from "vitest";

const contents = `
  import { ByteReader, findStartCode } from "@sdk/bytes";
  let instances = 0;
  WebAssembly.Instance = new Proxy(WebAssembly.Instance, { construct: (real, args) => (instances++, new real(...args)) });
  // A page that is not isolated gets shared memory only this way.
  const data = new Uint8Array(new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true }).buffer);
  data.set([104, 105]);
  data[50002] = 1;
  document.title = JSON.stringify([new ByteReader(data).getStringUtf8(), findStartCode(data), instances]);
`;

describe.skipIf(!has("chromium"))("in Chromium", () => {
  test.each([
    ["'unsafe-inline' 'wasm-unsafe-eval'", 1],
    ["'unsafe-inline'", 0],
  ])("shared memory is read and scanned under script-src %s", async (policy, instances) => {
    const script = buildSync({ stdin: { contents, resolveDir: root }, bundle: true, write: false }).outputFiles[0]!
      .text;
    const browser = await chromium.launch({ executablePath: which("chromium") });
    try {
      const page = await browser.newPage();
      const meta = `<meta http-equiv="Content-Security-Policy" content="script-src ${policy}">`;
      await page.setContent(`${meta}<script>${script}</script>`);
      expect(JSON.parse(await page.title())).toEqual(["hi", 50_000, instances]);
    } finally {
      await browser.close();
    }
  });
});
