import fc from "fast-check";
import { afterEach, describe, expect, it, vi } from "vitest";
import { createKernel } from "../src/packet-kernel.js";
import { Transport } from "./transport.js";

afterEach(() => void vi.unstubAllGlobals());

describe.each(["present", "missing"])("with WebAssembly %s", (state) => {
  function kernel() {
    if (state === "missing") vi.stubGlobal("WebAssembly", undefined);
    const made = createKernel(65_536);
    expect(String(made.gather).includes("[native code]")).toBe(state === "present");
    return made;
  }
  const runs = fc.record({
    pid: fc.nat(0x1fff),
    stride: fc.constantFrom(188, 192, 204),
    payload: fc.integer({ min: 2, max: 40 }).chain((n) => fc.uint8Array({ minLength: 184 * n, maxLength: 184 * n })),
  });
  const packetsOf = (pid: number, payload: Uint8Array, stride: number) =>
    new Transport()
      .put(pid, [...payload])
      .bytes(stride)
      .subarray(stride === 192 ? 4 : 0);

  it("gathers the payloads of a run, and stops at a packet whose header differs in any bit", () => {
    const { memory, gather } = kernel();
    fc.assert(
      fc.property(runs, fc.nat(), fc.nat(31), ({ pid, stride, payload }, place, bit) => {
        const count = payload.length / 184;
        const taken = 1 + (place % count);
        memory.set(packetsOf(pid, payload, stride));
        memory[taken * stride + (bit >> 3)]! ^= 1 << (bit & 7);
        expect(gather(0, (count - 1) * stride, stride, 32_768)).toBe(taken * stride);
        expect(memory.subarray(32_768, 32_768 + 184 * taken)).toEqual(payload.subarray(0, 184 * taken));
      }),
      { seed: 1, numRuns: 100 },
    );
  });

  it("spreads a unit of any size into packets that count on, and pads the last", () => {
    const { memory, spread } = kernel();
    fc.assert(
      fc.property(runs, fc.nat(183), ({ pid, stride, payload }, fewer) => {
        const unit = payload.subarray(fewer);
        const end = (payload.length / 184 - 1) * stride + 188;
        memory.set(unit, end - unit.length);
        spread(0, end - unit.length, end, stride, pid, 0, 0);
        const wanted = packetsOf(pid, unit, stride);
        for (let at = 0; at < end; at += stride) {
          expect(memory.subarray(at, at + 188)).toEqual(wanted.subarray(at, at + 188));
        }
      }),
      { seed: 1, numRuns: 100, examples: [0, 1, 2, 183].map((n) => [fc.sample(runs, { seed: n })[0]!, n]) },
    );
  });

  it("leaves room for an adaptation field in the first packet", () => {
    const { memory, spread } = kernel();
    const unit = Uint8Array.from({ length: 360 }, (_, n) => n);
    memory.set(unit, 376 - 360);
    spread(0, 376 - 360, 376, 188, 0x123, 15, 8);
    const [first, second] = [
      [0x47, 0x41, 0x23, 0x3f, 7, 0, 255, 255, 255, 255, 255, 255],
      [0x47, 0x01, 0x23, 0x10],
    ];
    expect([...memory.subarray(0, 376)]).toEqual([
      ...first,
      ...unit.subarray(0, 176),
      ...second,
      ...unit.subarray(176),
    ]);
  });
});
