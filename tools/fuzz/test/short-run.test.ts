import { readFileSync } from "node:fs";
import { dissect, findPlugins, fuzz, joinParts, makeSeeds } from "@sdk/fuzz";
import { has, scratch } from "@sdk/test-support";
import { describe, expect, test } from "vitest";

const registry = await findPlugins();
const seeds = await makeSeeds(scratch(), registry);

test("damaged files, caps, launch text and manifests end in a result or a named error", async () => {
  const { cases, outcomes, findings } = await fuzz({ seed: 1, seeds, cases: 1500 });
  expect(findings).toEqual([]);
  expect(cases).toBe(1500);
  expect(outcomes.ok).toBeGreaterThan(500);
  expect(outcomes.malformed).toBeGreaterThan(20);
}, 600_000);

describe.skipIf(!has("ffmpeg"))("the seeds", () => {
  const names = (kind: string) => registry.findElements({ class: kind }).map(({ name }) => name);

  test("reach every demuxer, parser and muxer", () => {
    const reached = new Set(seeds.flatMap(({ reader, routes }) => [reader, ...routes.map(({ muxer }) => muxer)]));
    expect(["Demuxer", "Parser", "Muxer"].flatMap(names).filter((name) => !reached.has(name))).toEqual([]);
  });

  test("are taken apart, and come together again with the sizes and checksums that their writers gave them", () => {
    const changed = seeds.filter(({ path }) => {
      const bytes = readFileSync(path);
      return !joinParts(dissect(bytes)).equals(bytes);
    });
    expect(changed.map(({ path }) => path)).toEqual([]);
  });

  test.each([
    ["h264.mp4", "avcC"],
    ["h264.mkv", "63a2"],
    ["h264.ts", "table 2"],
    ["h264.m2ts", "PES header"],
    ["mpeg4.avi", "strf"],
    ["s16.aiff", "COMM"],
    ["opus.opus", "packet of page 1"],
    ["h264.flv", "tag 9 header"],
    ["cover.mp3", "APIC"],
    ["cover.flac", "block 6"],
    ["raw.h264", "unit 104"],
    ["raw.ac3", "frame"],
  ])("show their structure: %s has %s", (file, kind) => {
    const kinds = (parts: ReturnType<typeof dissect>): string[] =>
      parts.flatMap((part) => [part.kind, ...(Array.isArray(part.body) ? kinds(part.body) : [])]);
    expect(kinds(dissect(readFileSync(seeds.find(({ path }) => path.endsWith(file))!.path)))).toContain(kind);
  });
});
