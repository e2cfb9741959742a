import { join } from "node:path";
import { ffmpeg, has, scratch } from "@sdk/test-support";
import { describe, expect, it } from "vitest";
import { eventually, makeClip, serveStudio } from "./studio.js";

describe.skipIf(!has("chromium", "ffmpeg"))("the player", () => {
  const open = serveStudio();
  const folder = scratch();

  it.each([
    ["mp4", "-c:v libx264 -bf 2 -c:a aac"],
    ["mkv", "-c:v libx264 -bf 2 -c:a flac"],
    ["webm", "-c:v libvpx-vp9 -c:a libopus"],
    ["ts", "-c:v libx264 -bf 2 -c:a aac"],
    ["flv", "-c:v libx264 -bf 2 -c:a aac"],
    ["avi", "-c:v libx264 -bf 2 -c:a libmp3lame"],
  ])("plays, pauses, seeks and ends in %s", async (extension, codecs) => {
    const { panel, show, press, frame } = await open(makeClip(join(folder, `clip.${extension}`), codecs));
    await show("Play");
    await eventually(frame).toBe(0);
    await press("Play");
    await eventually(frame).toBeGreaterThan(2);
    await press("Pause");

    // Neither is a key frame. Some containers start the picture up to two frames after the sound.
    for (const [time, expected] of [
      ["5.55", 55],
      ["1.35", 13],
    ] as const) {
      await panel.getByLabel("Position").fill(time);
      await eventually(async () => expected - (await frame())).toBeOneOf(
        /mp4|mkv|webm/.test(extension) ? [0] : [0, 1, 2],
      );
    }
    await panel.getByLabel("Position").fill("7.5");
    await press("Play");
    await panel.getByRole("button", { name: "Play" }).waitFor();
    expect(await frame()).toBeGreaterThanOrEqual(73);
    await eventually(() => panel.getByRole("img", { name: "Pipeline graph" }).textContent()).toMatch(
      /audio\/x-raw \d+ Hz[1-9]/,
    );
    expect(await panel.locator(".notice").allInnerTexts()).toEqual([]);

    await press("Play");
    await eventually(frame).toBeLessThan(60);
  });

  it.each(["wav", "mp3", "ogg", "flac", "aiff"])("plays %s to its end", async (extension) => {
    const path = join(folder, `tone.${extension}`);
    ffmpeg("-f", "lavfi", "-i", "sine=d=0.7", path);
    const { panel, show, press } = await open(path);
    await show("Play");
    await press("Play");
    await eventually(() => panel.getByRole("timer").innerText()).toBe("0:00.7 / 0:00.7");
    expect(await panel.locator(".notice").allInnerTexts()).toEqual([]);
  });

  it("plays the picture when the browser lacks the sound's codec, and says so", async () => {
    const { panel, show, press, frame } = await open(makeClip(join(folder, "ac3.mkv"), "-c:v libx264 -c:a ac3"));
    await show("Play");
    await panel.getByText("this browser cannot decode ac3 audio, so it is left out").waitFor();
    await press("Play");
    await eventually(frame).toBeGreaterThan(2);
  });

  it("says plainly when the browser lacks every codec", async () => {
    const { panel, show } = await open(makeClip(join(folder, "old.mkv"), "-c:v mpeg2video -an"));
    await show("Play");
    expect(await panel.getByRole("alert").innerText()).toBe(
      "This file cannot be played: this browser cannot decode mpeg2video video",
    );
  });

  it("works by keyboard alone", async () => {
    const { page, panel, frame } = await open();
    const type = async (...keys: string[]) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), type("Tab", "Enter")]);
    await chooser.setFiles(makeClip(join(folder, "keys.mp4")));
    await type("Tab", "Tab", "ArrowRight");
    await panel.locator("button:enabled").waitFor();
    await type("Tab", "Space");
    await eventually(frame).toBeGreaterThan(2);
    await type("Space", "Tab", "Home");
    await eventually(frame).toBe(0);
    await type(...Array<string>(20).fill("ArrowRight"));
    await eventually(frame).toBeGreaterThan(10);
    await type("Shift+Tab", "Shift+Tab", "End");
    await panel.getByRole("searchbox").waitFor();
  });
});
