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
        expect(gather(0, (count - 1) * stride, stride)).toBe(taken * stride);
        expect(memory.subarray(4, 4 + 184 * taken)).toEqual(payload.subarray(0, 184 * taken));
      }),
      { seed: 1, numRuns: 100 },
    );
  });

  it("spreads bytes into packets that count on", () => {
    const { memory, spread } = kernel();
    fc.assert(
      fc.property(runs, ({ pid, stride, payload }) => {
        const count = payload.length / 184 - 1;
        const from = count * (stride - 184);
        memory.set(payload.subarray(184), from);
        spread(0, from, count, stride, pid, 1);
        const wanted = packetsOf(pid, payload, stride).subarray(stride);
        for (let at = 0; at < count * stride; at += stride) {
          expect(memory.subarray(at, at + 188)).toEqual(wanted.subarray(at, at + 188));
        }
      }),
      { seed: 1, numRuns: 50 },
    );
  });
});
