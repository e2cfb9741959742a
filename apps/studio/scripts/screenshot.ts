/** Makes docs/studio.png from the built studio. It needs Chromium and FFmpeg on the PATH. */
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { preview } from "vite";

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));
const server = await preview({ root: path(".."), preview: { port: 0 } });
const browser = await chromium.launch({ executablePath: execFileSync("which", ["chromium"]).toString().trim() });
try {
  const page = await browser.newPage({ viewport: { width: 1180, height: 706 } });
  await page.goto(server.resolvedUrls!.local[0]!);
  await page.getByRole("button", { name: "Try the sample" }).click();
  await page.getByText("Key frames: 6").waitFor();
  await page.getByRole("tab", { name: "Play" }).click();
  await page.getByRole("button", { name: "Play" }).click();
  await page
    .getByRole("timer")
    .getByText(/^0:0[2-5]/)
    .waitFor();
  // A palette makes the file a fraction of the size.
  const palette = "split[a][b];[a]palettegen[p];[b][p]paletteuse=dither=none";
  const args = ["-v", "error", "-y", "-i", "-", "-vf", palette, path("../../../docs/studio.png")];
  execFileSync("ffmpeg", args, { input: await page.screenshot() });
} finally {
  await browser.close();
  await server.close();
}
