import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { probe } from "@sdk/media";
import { has, registry, remuxToBytes, run, scratch } from "@sdk/test-support";
import { expect, it } from "vitest";
import { block, bytes, cluster, el, file, hex, KEY, tracks, uint, videoTrack } from "./build.js";

const folder = scratch();
/** Version 1.0, profile 8, level 6, with an RPU and a base layer. */
const record = bytes(hex("0100103510"), Buffer.alloc(19));
const dolbyVision = file(
  tracks(videoTrack(1, el("41e4", uint("41e7", 0x64767643), el("41ed", record)))),
  cluster(0, block(1, 0, KEY, "a")),
);

it("carries a Dolby Vision record to MP4", async () => {
  expect(Buffer.from(await remuxToBytes(dolbyVision, "mp4")).includes(bytes("dvvC", record))).toBe(true);
});

it.skipIf(!has("ffprobe"))("writes a Dolby Vision record that FFmpeg reads", async () => {
  const path = join(folder, "copy.mkv");
  writeFileSync(path, await remuxToBytes(dolbyVision, "mkv"));
  expect(run("ffprobe", ["-show_streams", path]).stdout).toContain("dv_profile=8");
});

it("does not warn of a track's tags that are only bookkeeping", async () => {
  const simple = (name: string) => el("67c8", el("45a3", name), el("4487", "und"));
  const tags = el("1254c367", el("7373", el("63c0", uint("63c5", 1)), simple("LANGUAGE"), simple("BPS-eng")));
  const input = file(
    tracks(videoTrack(1), videoTrack(2)),
    tags,
    cluster(0, block(1, 0, KEY, "a"), block(2, 0, KEY, "b")),
  );
  const warnings: unknown[] = [];
  await remuxToBytes(input, "mkv", { onWarning: (warning) => warnings.push(warning) });
  expect(warnings).toEqual([]);
});

it("ends reordered frames that have no duration one frame after the latest", async () => {
  const frames = [0, 300, 100, 200].map((time) => block(1, time, time ? 0 : KEY, "a"));
  const copy = await remuxToBytes(file(tracks(videoTrack(1)), cluster(0, ...frames)), "mkv");
  expect((await probe(copy, { registry: await registry() })).duration).toBe(400e6);
});
