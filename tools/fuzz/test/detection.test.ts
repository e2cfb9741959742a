import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { MediaError } from "@sdk/flow";
import { faultIn, fuzz, INPUT_CODES } from "@sdk/fuzz";
import { root, scratch } from "@sdk/test-support";
import { expect, test } from "vitest";

const folder = scratch();
const plugins = [join(root, "tools/fuzz/test/faulty-plugin")];

function withFault(fault: string) {
  const path = join(folder, fault);
  writeFileSync(path, `FAULTY ${fault} `.repeat(50));
  return { seed: 2, seeds: [{ path, reader: "faultydemux", routes: [] }], plugins, only: "media", cases: 2 } as const;
}

test("finds nothing in a demuxer that has no fault", async () => {
  expect(await fuzz(withFault("none"))).toEqual({ cases: 2, outcomes: { ok: 2 }, findings: [] });
});

test.each([
  ["spin", "hang", /CPU time/],
  ["wait", "hang", /can never happen/],
  ["bug", "error", /^internal in faultydemux/],
  ["stall", "error", /^stalled/],
  ["recurse", "error", /call stack/],
  ["reject", "unhandled", /nobody listens/],
  ["reserve", "memory", /1000000000 bytes were asked for/],
  ["hoard", "memory", /8000000 bytes were asked for/],
  ["heap", "memory", /heap/],
  ["flood", "output", /bytes came out/],
  ["exit", "crash", /^/],
])("reports the fault %s as %s, and goes on to the next case", async (fault, kind, detail) => {
  const { cases, findings } = await fuzz({ ...withFault(fault), cpuSeconds: fault === "spin" ? 0.3 : undefined });
  expect(cases).toBe(2);
  expect(findings[0]).toMatchObject({ kind, detail: expect.stringMatching(detail) });
});

test("reports a typefinder that throws, and replays the case alone", async () => {
  const options = { ...withFault("none"), only: "typefind" } as const;
  const { findings } = await fuzz(options);
  expect(findings[1]).toMatchObject({ kind: "typefinder", detail: expect.stringMatching(/^throwing: TypeError/) });
  expect((await fuzz({ ...options, first: 1, cases: 1 })).findings).toEqual([findings[1]]);
});

test("accepts no error but a MediaError that blames the input", () => {
  expect(faultIn(new RangeError("bare"), INPUT_CODES)).toMatch(/^not a MediaError/);
  expect(faultIn(new MediaError("malformed", "a box is too short"), INPUT_CODES)).toBeUndefined();
});
