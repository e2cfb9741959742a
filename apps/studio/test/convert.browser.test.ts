import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ffprobePackets, has, run, scratch } from "@sdk/test-support";
import type { Page } from "playwright-core";
import { beforeAll, describe, expect, it } from "vitest";
import { eventually, makeClip, serveStudio } from "./studio.js";

const formatOf = (path: string) =>
  run("ffprobe", [..."-v error -show_entries format=format_name -of default=nw=1:nk=1".split(" "), path]).stdout;
const digests = (path: string, streams: string) =>
  ffprobePackets(path, "-select_streams", streams).map(({ md5 }) => md5);

/** A test cannot work the save dialog, so this gives the same kind of handle from private storage. */
const answerDialog = (page: Page) =>
  page.evaluate(() => {
    const showSaveFilePicker = async () =>
      (await navigator.storage.getDirectory()).getFileHandle("out", { create: true });
    Object.assign(window, { showSaveFilePicker });
  });
const savedBytes = (page: Page) =>
  page.evaluate(async () => {
    const handle = await (await navigator.storage.getDirectory()).getFileHandle("out");
    return [...new Uint8Array(await (await handle.getFile()).arrayBuffer())];
  });

describe.skipIf(!has("chromium", "ffmpeg", "ffprobe"))("converting", () => {
  const open = serveStudio();
  const folder = scratch();
  const clip = join(folder, "clip.mkv");
  beforeAll(() => void makeClip(clip));

  it("writes every packet to the chosen file, in a worker", async () => {
    const { page, panel, show, press } = await open(clip);
    await answerDialog(page);
    await show("Convert");
    await Promise.all([page.waitForEvent("worker"), press("Convert")]);
    await panel.getByText(/^Saved out/).waitFor();
    const saved = join(folder, "saved");
    writeFileSync(saved, Uint8Array.from(await savedBytes(page)));
    expect(formatOf(saved)).toContain("mp4");
    for (const type of ["v", "a"]) expect(digests(saved, type)).toEqual(digests(clip, type));
    await panel.getByText("mp4mux0", { exact: true }).waitFor();
  });

  it.each([
    ["private storage", { showSaveFilePicker: undefined }],
    ["memory", { showSaveFilePicker: undefined, FileSystemFileHandle: undefined }],
  ])("offers a range of one stream as a download, through %s", async (_, missing) => {
    const { page, panel, show, press } = await open(clip);
    await page.evaluate((globals) => void Object.assign(window, globals), missing);
    await show("Convert");
    await panel.getByLabel("Container").selectOption("mov");
    await panel.getByLabel("1: audio").uncheck();
    await panel.getByLabel("From").fill("2.5");
    await panel.getByLabel("To (").fill("5.5");
    await press("Convert");
    const [download] = await Promise.all([page.waitForEvent("download"), panel.getByRole("link").click()]);
    expect(download.suggestedFilename()).toBe("clip-converted.mov");
    const saved = await download.path();
    expect(formatOf(saved)).toContain("mov");
    // The key frames around the range are at 2 and 6 seconds.
    expect(ffprobePackets(saved).map(({ md5 }) => md5)).toEqual(digests(clip, "v").slice(20, 60));
  });

  it("keeps only the latest result in private storage", async () => {
    const { page, panel, show, press } = await open(clip);
    await page.evaluate(() => void Object.assign(window, { showSaveFilePicker: undefined }));
    await show("Convert");
    for (const format of ["mp4", "mov"]) {
      await panel.getByLabel("Container").selectOption(format);
      await press("Convert");
      await panel.getByRole("link", { name: `.${format}` }).waitFor();
    }
    const count = await page.evaluate(async () => {
      const names = [];
      for await (const name of (await (await navigator.storage.getDirectory()).getDirectoryHandle("studio")).keys())
        names.push(name);
      return names.length;
    });
    expect(count).toBe(1);
  });

  it("can be cancelled, which writes nothing, and then run again", async () => {
    const { page, panel, show, press } = await open(clip);
    await answerDialog(page);
    // The job cannot end while the muxer's code is held back.
    const held = new Promise<() => Promise<void>>((resolve) => {
      void page.context().route("**/mp4mux-*", (route) => resolve(() => route.continue()), { times: 1 });
    });
    await show("Convert");
    await press("Convert");
    const release = await held;
    await panel.getByRole("progressbar").waitFor();
    await press("Cancel");
    await release();
    await eventually(() => panel.getByRole("status").innerText()).toBe("Cancelled.");
    expect(await savedBytes(page)).toEqual([]);
    await press("Convert");
    await panel.getByText(/^Saved out/).waitFor();
  });

  it("names a stream that the container cannot carry, and refuses a backward range", async () => {
    const { page, panel, show, press } = await open(clip);
    await answerDialog(page);
    await show("Convert");
    await panel.getByLabel("Container").selectOption("aac");
    await press("Convert");
    expect(await panel.getByRole("alert").innerText()).toMatch(/stream 0 \(video, h264\) cannot be carried.*untick it/);
    await panel.getByLabel("From").fill("3");
    await panel.getByLabel("To (").fill("2");
    await press("Convert");
    await panel.getByText("the range must end after it starts").waitFor();
  });
});
