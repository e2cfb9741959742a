import { join } from "node:path";
import { ffmpeg, root, which } from "@sdk/test-support";
import { type Browser, type BrowserContextOptions, chromium } from "playwright-core";
import { type PreviewServer, preview } from "vite";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";

/** Polls for long enough that a loaded machine passes. */
export const eventually = <T>(read: () => T | Promise<T>) => expect.poll(read, { timeout: 40_000 });

/** Eight seconds at 10 frames a second, with a tone. The brightness of a frame tells its number. */
export function makeClip(path: string, options = "-c:v libx264 -bf 2 -c:a aac", ...more: string[]): string {
  const inputs = "-f lavfi -i color=s=64x48:r=10:d=8,geq=lum=40+N*2:cb=128:cr=128 -f lavfi -i sine=d=8";
  ffmpeg(...`${inputs} -g 20 -sc_threshold 0 ${options}`.split(" "), ...more, path);
  return path;
}

/** Serves the built studio on loopback for a suite, and returns the function that opens it in a new page. */
export function serveStudio() {
  let server: PreviewServer;
  let browser: Browser;
  beforeAll(async () => {
    server = await preview({ root: join(root, "apps/studio"), preview: { port: 0 } });
    browser = await chromium.launch({ executablePath: which("chromium") });
  });
  afterAll(async () => {
    await browser?.close();
    await server?.close();
  });

  return async (file?: string, options?: BrowserContextOptions) => {
    const url = server.resolvedUrls!.local[0]!;
    const page = await browser.newPage(options);
    const requests: string[] = [];
    const faults: string[] = [];
    page.context().on("request", (request) => void requests.push(request.url()));
    page.on("pageerror", (error) => void faults.push(error.message));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
      expect(requests.filter((request) => !request.replace(/^blob:/, "").startsWith(url))).toEqual([]);
    });
    await page.goto(url);
    const choose = (chosen: Parameters<typeof page.setInputFiles>[1]) => page.setInputFiles("[type=file]", chosen);
    if (file) await choose(file);
    const panel = page.getByRole("tabpanel");
    return {
      page,
      panel,
      requests,
      choose,
      show: (name: string) => page.getByRole("tab", { name }).click(),
      press: (name: string) => page.getByRole("button", { name, exact: true }).click(),
      /** The number of the clip's frame that is on the canvas. */
      frame: () =>
        panel.locator("canvas").evaluate((canvas: HTMLCanvasElement) => {
          const green = canvas.getContext("2d")!.getImageData(32, 24, 1, 1).data[1]!;
          return Math.round(((green * 219) / 255 + 16 - 40) / 2) + 0;
        }),
    };
  };
}
