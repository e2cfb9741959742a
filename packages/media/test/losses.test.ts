import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { probe, remux } from "@sdk/media";
import { registry as discovered, ffmpeg, has, root, run, scratch } from "@sdk/test-support";
import { describe, expect, test } from "vitest";

const registry = await discovered();
const sample = join(root, "samples/sample.mp4");

describe.skipIf(!has("ffmpeg", "ffprobe"))("what a remux does not copy", () => {
  const folder = scratch();
  const notes = join(folder, "chapters.txt");
  const make = (name: string, ...options: string[]) => {
    writeFileSync(notes, ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=0\nEND=500\ntitle=One\n");
    ffmpeg("-i", sample, ...options, "-t", "1", join(folder, name));
    return join(folder, name);
  };
  const warningsOf = async (path: string, extension: string, options = {}) => {
    const { warnings } = await remux(path, `${path}.${extension}`, { registry, overwrite: true, ...options });
    return warnings.map(({ message }) => message);
  };

  test.each([
    ["track.mp4", "-c copy -movflags disable_chpl"],
    ["list.mkv", "-c copy"],
    ["frames.mp3", "-vn"],
  ])("the chapters of %s give one warning in a remux, and none in a probe", async (name, options) => {
    const path = make(name, "-i", notes, "-map_chapters", "1", ...options.split(" "));
    expect((await probe(path, { registry })).warnings).toEqual([]);
    for (const extension of ["mkv", "ts"]) {
      expect((await warningsOf(path, extension)).filter((message) => message.includes("chapters"))).toHaveLength(1);
    }
  });

  test("a stereo layout is named only when its track is copied", async () => {
    const path = make("stereo.mkv", "-c", "copy", "-metadata:s:v", "stereo_mode=left_right");
    expect(await warningsOf(path, "mp4")).toEqual([expect.stringContaining("the stereo layout of track 1")]);
    expect(await warningsOf(path, "mp4", { streams: ["audio"] })).toEqual([]);
  });

  test("attached fonts and the tags of one track are named", async () => {
    const font = ["-attach", notes, "-metadata:s:t", "mimetype=font/ttf"];
    const path = make("font.mkv", "-c", "copy", ...font, "-metadata:s:a", "comment=loud");
    expect((await probe(path, { registry })).warnings).toEqual([]);
    expect((await warningsOf(path, "mkv")).join()).toMatch(/fonts.*tags of single tracks/);
  });

  test("a track's title is named, and a container's bookkeeping is not", async () => {
    const path = make("plain.mkv", "-c", "copy", "-metadata", "title=", "-metadata:s:a", "title=Commentary");
    expect(run("ffprobe", [path]).stderr).toContain("MAJOR_BRAND");
    expect(await warningsOf(path, "ts")).toEqual(["mpegtsmux has no place for the title of audio_0"]);
  });
});
