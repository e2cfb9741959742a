import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { badSizes, patterned, search, seeded } from "./grid.js";

function forbidden() {
  throw new Error("Refused by the Content Security Policy");
}

describe.each([
  ["present", WebAssembly],
  ["missing", undefined],
  ["forbidden", { Module: forbidden, Instance: forbidden }],
])("with WebAssembly %s", (state, implementation) => {
  let scan: typeof import("../src/scan.js");

  // The sources are loaded afresh, because the module is set up only once.
  beforeAll(async () => {
    vi.resetModules();
    scan = await import("../src/scan.js");
    const { loadSimd } = await import("../src/simd.js");
    vi.stubGlobal("WebAssembly", implementation);
    expect(Boolean(loadSimd())).toBe(state === "present");
  });
  afterAll(() => void vi.unstubAllGlobals());

  test("scans agree with a plain search", () => {
    const islands = fc.array(fc.tuple(fc.nat(1000), patterned(8)), { maxLength: 6 });
    const word = fc.tuple(fc.constantFrom(0xffff, 0xffe0, 0xfff6, 0x00ff), fc.constantFrom(0xffe2, 0x0001, 0xff00));
    const property = fc.property(islands, fc.nat(300), fc.nat(1008), word, (patches, from, to, [mask, value]) => {
      const data = new Uint8Array(new SharedArrayBuffer(1020), 7, 1008).fill(0x55);
      for (const [at, patch] of patches) data.set(patch, at);
      expect(scan.findStartCode(data, from, to)).toBe(search(data, 3, 0xffffff, 1, from, to));
      expect(scan.findSyncWord(data, mask, value & mask, from, to)).toBe(search(data, 2, mask, value & mask, from, to));
    });
    fc.assert(property, { ...seeded, numRuns: 500 });
  });

  test("a match is found across any window's edge, and only when it ends within the range", () => {
    const data = new Uint8Array(70_000);
    const places = [0, 2048, 6144, 14_336, 30_720, 63_488].flatMap((edge) =>
      Array.from({ length: edge === 0 ? 300 : 50 }, (_, index) => Math.max(0, edge - 25) + index),
    );
    for (const at of [...places, data.length - 3]) {
      data.fill(at % 2 ? 0 : 0x55).set([0, 0, 1], at);
      const ends = [data.length, at + 3, at + 2];
      expect(ends.map((to) => scan.findStartCode(data, 0, to))).toEqual([at, at, -1]);
      expect(ends.map((to) => scan.findSyncWord(data, 0xffff, 1, 0, to))).toEqual([at + 1, at + 1, -1]);
    }
  });

  test("a bad range or pattern is refused", () => {
    const data = new Uint8Array(500);
    for (const size of badSizes) expect(() => scan.findStartCode(data, size)).toThrow(RangeError);
    expect(() => scan.findStartCode(data, 0, 501)).toThrow("from 0 to 500");
    expect(() => scan.findSyncWord(data, 0x10000, 0)).toThrow("The mask");
    expect(() => scan.findSyncWord(data, 0xff00, 1)).toThrow("outside the mask");
  });
});
