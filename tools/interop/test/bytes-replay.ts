import { fileURLToPath } from "node:url";
import { BoundsError } from "@sdk/bytes";
import { has, run } from "@sdk/test-support";
import fc from "fast-check";
import { expect } from "vitest";

export const hasGStreamer = has("python3", "gst-launch-1.0");

/** One call, as GStreamer spells it (see bytes-driver.py) and as we do. Ours returns the output, if there is one. */
export interface Call<T> {
  theirs: [name: string, out: string, ...args: [type: string, text: string][]];
  ours: (target: T) => unknown;
}

export const hex = (data: Uint8Array) => Buffer.from(data).toString("hex");
export const uint = (value: number): [string, string] => ["uint32", String(value)];

function outcome<T>({ theirs: [, out], ours }: Call<T>, target: T) {
  try {
    const value = ours(target);
    if (out === "none") return "";
    if (!out.startsWith("float")) return value instanceof Uint8Array ? hex(value) : String(value);
    return Number.isNaN(value) ? "nan" : hex(new Uint8Array(Float64Array.of(value as number).buffer));
  } catch (error) {
    if (error instanceof BoundsError) return "refused";
    throw error;
  }
}

/** Makes the same random calls on both sides, and compares every result, every position and the bytes written. */
export function expectSameAsGStreamer<T extends { pos: number }>(
  kind: `${"bit" | "byte"}_${"reader" | "writer"}`,
  data: fc.Arbitrary<Uint8Array>,
  call: fc.Arbitrary<Call<T> | Call<T>[]>,
  open: (data: Uint8Array, fixed: boolean) => T,
  written: (target: T) => Uint8Array = () => new Uint8Array(0),
) {
  const session = fc.record({
    data,
    fixed: fc.boolean(),
    calls: fc.array(call, { maxLength: 60, size: "max" }).map((all) => all.flat()),
  });
  const sessions = fc.sample(session, { seed: 20265, numRuns: 300 });
  const input = JSON.stringify(
    sessions.map(({ data, fixed, calls }) => ({ kind, data: hex(data), fixed, calls: calls.map((one) => one.theirs) })),
  );
  const done = run("python3", [fileURLToPath(new URL("bytes-driver.py", import.meta.url))], { input });
  expect([done.status, done.stderr]).toEqual([0, ""]);
  const answers = JSON.parse(done.stdout);
  for (const [index, { data, fixed, calls }] of sessions.entries()) {
    const target = open(data, fixed);
    const results = calls.map((one) => [outcome(one, target), target.pos]);
    const story = JSON.stringify([fixed, calls.map((one) => one.theirs)]);
    expect({ results, written: hex(written(target)) }, story).toEqual(answers[index]);
  }
}
