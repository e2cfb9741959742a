import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ffmpeg, has, root, scratch } from "@sdk/test-support";
import { describe, expect, it } from "vitest";
import { eventually, makeClip, serveStudio } from "./studio.js";

const sample = join(root, "samples/sample.mp4");

describe.skipIf(!has("chromium", "ffmpeg"))("the studio", () => {
  const open = serveStudio();
  const folder = scratch();

  it("shows the sample's type, streams, tags, key frames and pipeline", async () => {
    const { panel, press } = await open();
    await press("Try the sample");
    await panel.getByText("Key frames: 6").waitFor();
    const rows = await panel.locator("tbody tr").allInnerTexts();
    expect(rows.map((row) => row.replace(/\s+/g, " ").trim())).toEqual([
      "0 video h264 avc1.64000c 320×180 · 25 fps",
      "1 audio aac mp4a.40.2 48 kHz · stereo · eng",
    ]);
    expect(await panel.locator("dd").allInnerTexts()).toEqual(["mp4 (video/mp4)", "100%", "0:06.0", "Test pattern"]);
    const graph = panel.getByRole("img", { name: "Pipeline graph" });
    await eventually(() => graph.textContent()).toMatch(/qtdemux0.*video\/x-h264 320×180150 buffers/);
  });

  it("takes a dropped file", async () => {
    const { page, panel } = await open();
    const dataTransfer = await page.evaluateHandle(
      (bytes) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([Uint8Array.from(bytes)], "dropped"));
        return transfer;
      },
      [...readFileSync(sample)],
    );
    await panel.dispatchEvent("drop", { dataTransfer });
    await eventually(() => panel.locator("tbody tr").count()).toBe(2);
  });

  it("downloads Matroska code for a Matroska file, and none for an MP4", async () => {
    const { panel, requests, choose } = await open(sample);
    // The ID of a Matroska Cluster, as a minifier writes it.
    const hasMatroska = async () => {
      const bodies = await Promise.all(requests.map(async (url) => (await fetch(url)).text()));
      return bodies.some((body) => body.includes(String(0x1f43b675)));
    };
    await panel.getByText("Key frames: 6").waitFor();
    expect(requests.join()).not.toContain("matroska");
    expect(await hasMatroska()).toBe(false);
    await choose(makeClip(join(folder, "clip.mkv")));
    await panel.getByText("Key frames: 4").waitFor();
    expect(await hasMatroska()).toBe(true);
  });

  it("shows markup in names and tags as text", async () => {
    const markup = "<img src=x onerror=alert(1)>";
    const tags = ["-metadata", `title=${markup}`, "-metadata", "<i>=<b>", "-metadata:s:a", `title=${markup}`];
    const { page, panel, show } = await open(makeClip(join(folder, `${markup}.mkv`), undefined, ...tags));
    await panel.locator("dd", { hasText: markup }).waitFor();
    expect(await panel.locator("tbody").innerText()).toContain(markup);
    expect(await page.locator("header").innerText()).toContain(`${markup}.mkv`);
    await show("Convert");
    await panel.getByLabel(markup).waitFor();
    expect(await page.locator("img, i, b").count()).toBe(0);
  });

  it("shows cover art", async () => {
    const song = join(folder, "song.mp3");
    ffmpeg(..."-f lavfi -i sine=d=1 -f lavfi -i color=s=40x30:r=1:d=1 -map 0 -map 1 -c:v mjpeg".split(" "), song);
    const { panel } = await open(song);
    await eventually(() => panel.locator("img").evaluate((image: HTMLImageElement) => image.naturalWidth)).toBe(40);
  });

  it.each([
    ["unknown", Buffer.from(Array.from({ length: 5000 }, (_, n) => (n * n) % 7))],
    ["empty", Buffer.alloc(0)],
    ["headless", readFileSync(sample).subarray(0, 30_000)],
  ])("refuses a file that is %s with a message, and then opens another", async (name, buffer) => {
    const { page, panel, choose } = await open();
    await choose({ name, mimeType: "video/mp4", buffer });
    expect(await page.getByRole("alert").innerText()).toMatch(/^This file cannot be opened: \w+ \w+/);
    await choose(sample);
    await panel.getByText("Key frames: 6").waitFor();
    expect(await page.getByRole("alert").count()).toBe(0);
  });

  it("shows what there is of a file that was cut short, with a warning", async () => {
    const path = makeClip(join(folder, "cut.mkv"));
    writeFileSync(path, readFileSync(path).subarray(0, 40_000));
    const { panel } = await open(path);
    expect(await panel.getByRole("list", { name: "Warnings" }).innerText()).toMatch(/matroskademux0: /);
    expect(await panel.locator("tbody tr").count()).toBe(2);
  });

  it("lists and searches the plugins without loading any", async () => {
    const { panel, requests, show } = await open();
    const before = requests.filter((url) => url.endsWith(".js"));
    await show("Plugins");
    await panel.getByRole("searchbox").fill("canvassink");
    await eventually(() => panel.locator("summary").count()).toBe(1);
    await panel.locator("summary").click();
    expect(await panel.innerText()).toMatch(/max-lateness[^]*integer = 20000000/);
    expect(requests.filter((url) => url.endsWith(".js"))).toEqual(before);
  });

  it("runs a launch line on the file, and points at a mistake in one", async () => {
    const { panel, show, press } = await open(sample);
    await show("Launch");
    await panel.getByLabel("Launch line").fill("blobsrc ! parsbin ! fakesink");
    await press("Run");
    expect(await panel.getByRole("alert").innerText()).toMatch(/no plugin has an element "parsbin".*parsebin/);
    await press("Decode to WAV");
    await press("Run");
    // Six seconds of stereo floats at 48 kHz.
    expect(await panel.getByRole("link").innerText()).toMatch(/^Save sound.wav \(2\.3\d? MB\)$/);
  });

  it("fits every view in a phone's width, and follows the colour scheme", async () => {
    const long = makeClip(join(folder, `${"n".repeat(200)}.mkv`), undefined, "-metadata", `title=${"t".repeat(200)}`);
    const { page, panel, show } = await open(long, { viewport: { width: 320, height: 600 }, colorScheme: "dark" });
    await panel.getByRole("img", { name: "Pipeline graph" }).waitFor();
    for (const view of ["Inspect", "Play", "Convert", "Launch", "Plugins"]) {
      await show(view);
      await panel.locator("section").first().waitFor();
      expect(await page.evaluate(() => document.documentElement.scrollWidth), view).toBe(320);
    }
    const red = () =>
      page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.documentElement).backgroundColor)));
    expect(await red()).toBeLessThan(50);
    await page.emulateMedia({ colorScheme: "light" });
    expect(await red()).toBeGreaterThan(200);
  });
});
