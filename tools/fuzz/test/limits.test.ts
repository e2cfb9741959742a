import { readFileSync } from "node:fs";
import { join } from "node:path";
import { defaultLimits, type Limits, Pipeline } from "@sdk/flow";
import { makeSeeds } from "@sdk/fuzz";
import { probe } from "@sdk/media";
import { has, inChunks, registry, root, scratch } from "@sdk/test-support";
import { describe, expect, test } from "vitest";

const seeds = await makeSeeds(scratch(), await registry());

test("docs/limits.md gives each limit with its default", () => {
  const page = readFileSync(join(root, "docs/limits.md"), "utf8");
  const rows = [...page.matchAll(/^\| `(max\w+)` +\| ([\d,]+)( MiB)? /gm)];
  const stated = rows.map(([, name, value, unit]) => [name, Number(value!.replaceAll(",", "")) * (unit ? 2 ** 20 : 1)]);
  expect(Object.fromEntries(stated)).toEqual(defaultLimits);
});

test("a limit cannot be lifted by mistake", () => {
  expect(new Pipeline({ limits: { maxStreams: undefined } }).limits).toEqual(defaultLimits);
  for (const limits of [{ maxStreams: Number.NaN }, { maxStreams: -1 }, { maxStreams: "1M" }, { maxStream: 1 }]) {
    expect(() => new Pipeline({ limits: limits as Partial<Limits> })).toThrow(/maxStream/);
  }
});

describe.skipIf(!has("ffmpeg"))("a lowered limit", () => {
  async function read(file: string, limits: Partial<Limits>) {
    const bytes = readFileSync(seeds.find(({ path }) => path.endsWith(file))!.path);
    const input = "maxSpoolBytes" in limits ? inChunks(bytes, 500) : bytes;
    return probe(input, { registry: await registry(), limits, count: true });
  }
  const oneForEachReader = [...new Map(seeds.map(({ reader, path }) => [reader, path]))].filter(([reader]) => reader);

  test.each(oneForEachReader)("on packets stops %s", async (_, path) => {
    await expect(read(path, { maxPacketBytes: 4 })).rejects.toMatchObject({ code: "limit" });
  });

  test.each([
    ["maxHeaderBytes", "h264.mp4"],
    ["maxHeaderBytes", "h264.mkv"],
    ["maxHeaderBytes", "vorbis.ogg"],
    ["maxSpoolBytes", "h264.mp4"],
    ["maxStreams", "h264.ts"],
    ["maxIndexEntries", "h264.mp4"],
    ["maxIndexEntries", "h264.avi"],
  ])("%s stops %s, and is named", async (name, file) => {
    await expect(read(file, { [name]: 1 })).rejects.toMatchObject({
      code: "limit",
      message: expect.stringContaining(name),
    });
  });

  test.each([
    ...["h264.mp4", "h264.mkv", "h264.avi", "cover.mp3", "cover.flac", "s16.wav", "s16.aiff"].map((file) => [
      "maxTagBytes",
      file,
    ]),
    ["maxDepth", "h264.flv"],
  ])("%s costs %s its tags, with a warning", async (name, file) => {
    const { warnings } = await read(file!, { [name!]: 0 });
    expect(warnings.map(({ message }) => message).join()).toContain(name);
  });

  test("on warnings leaves them out", async () => {
    const { warnings } = await read("cover.mp3", { maxTagBytes: 0, maxWarnings: 0 });
    expect(warnings.map(({ message }) => message)).toEqual(["further warnings are left out"]);
  });
});
