import { fileURLToPath } from "node:url";
import { FlowCombiner, type FlowPad, FlowReturn } from "@sdk/flow";
import { has, run } from "@sdk/test-support";
import fc from "fast-check";
import { describe, expect, it } from "vitest";

type Call = [name: string, pad: number, flow: FlowReturn];

const { Ok, NotLinked, Eos, Flushing } = FlowReturn;
const often = (name: string, times: number) => Array.from({ length: times }, () => name);
const call = fc.tuple(
  fc.constantFrom(
    ...often("update_pad_flow", 12),
    ...often("add_pad", 4),
    ...often("update_flow", 2),
    "remove_pad",
    "reset",
    "clear",
  ),
  fc.nat(3),
  fc.oneof(
    { weight: 4, arbitrary: fc.constantFrom(Ok, NotLinked, Eos) },
    { weight: 1, arbitrary: fc.constantFrom(...Object.values(FlowReturn)) },
  ),
);

function replay(calls: Call[]) {
  const combiner = new FlowCombiner();
  // A GstPad is flushing until it is activated.
  const pads: FlowPad[] = Array.from({ length: 4 }, () => ({ lastFlow: Flushing }));
  return calls.map(([name, index, flow]) => {
    const methods: Record<string, () => FlowReturn | void> = {
      add_pad: () => combiner.addPad(pads[index]!),
      remove_pad: () => combiner.removePad(pads[index]!),
      reset: () => combiner.reset(),
      clear: () => combiner.clear(),
      update_flow: () => combiner.updateFlow(flow),
      update_pad_flow: () => combiner.updatePadFlow(pads[index]!, flow),
    };
    return [methods[name]!() ?? null, pads.map(({ lastFlow }) => lastFlow)];
  });
}

describe.skipIf(!has("python3", "gst-launch-1.0"))("FlowCombiner", () => {
  it("answers as GStreamer's library does after any calls", () => {
    const opening = [0, 1, 2, 3].map((pad): Call => ["update_pad_flow", pad, Ok]);
    const sequences = fc
      .sample(fc.array(call, { minLength: 40, maxLength: 40 }), { seed: 1, numRuns: 500 })
      .map((calls, n): Call[] => (n % 10 ? [...opening, ...calls] : calls));
    const driver = fileURLToPath(new URL("flow-combiner-driver.py", import.meta.url));
    const { status, stdout, stderr } = run("python3", [driver], { input: JSON.stringify(sequences) });
    expect([status, stderr]).toEqual([0, ""]);
    const theirs = JSON.parse(stdout);
    for (const [n, calls] of sequences.entries()) expect(replay(calls), JSON.stringify(calls)).toEqual(theirs[n]);
  });
});
