import { has, root, which } from "@sdk/test-support";
import { buildSync } from "esbuild";
import { chromium } from "playwright-core";
import { expect, it, onTestFinished } from "vitest";

const contents = `
  import { SharedDataQueue } from "@sdk/queue";
  if (globalThis.document) {
    globalThis.collect = async (count) => {
      const queue = new SharedDataQueue(1024);
      for (const id of [0, 1]) new Worker("/main.js").postMessage([queue.buffer, id, count]);
      const seen = [[], []];
      for (let left = 2 * count; left > 0; left--) {
        const [id, serial] = new Uint32Array((await queue.pop()).buffer);
        seen[id].push(serial);
      }
      return seen;
    };
  } else {
    onmessage = ({ data: [buffer, id, count] }) => {
      const queue = new SharedDataQueue(buffer);
      for (let serial = 0; serial < count; serial++) queue.pushSync(new Uint8Array(Uint32Array.of(id, serial).buffer));
    };
  }
`;

async function collect(headers: Record<string, string>, count: number) {
  const script = buildSync({ stdin: { contents, resolveDir: root }, bundle: true, write: false }).outputFiles[0].text;
  const browser = await chromium.launch({ executablePath: which("chromium") });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page
    .context()
    .route("**/*", (route) =>
      route.request().url().endsWith(".js")
        ? route.fulfill({ headers, contentType: "text/javascript", body: script })
        : route.fulfill({ headers, contentType: "text/html", body: '<script src="/main.js"></script>' }),
    );
  await page.goto("https://queue.test/");
  return page.evaluate(`collect(${count})`);
}

it.skipIf(!has("chromium"))("a page's main thread awaits every item from two blocking workers", async () => {
  const isolation = { "cross-origin-opener-policy": "same-origin", "cross-origin-embedder-policy": "require-corp" };
  const serials = Array.from({ length: 5000 }, (_, serial) => serial);
  expect(await collect(isolation, serials.length)).toEqual([serials, serials]);
});

it.skipIf(!has("chromium"))("a page that is not isolated is told so", async () => {
  await expect(collect({}, 1)).rejects.toThrow(/cross-origin isolated/);
});
