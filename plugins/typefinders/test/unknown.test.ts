import plugin from "@sdk/plugin-typefinders";
import { Probability } from "@sdk/typefind";
import fc from "fast-check";
import { expect, it } from "vitest";
import { counted, detector, identify, join, noise } from "./identify.js";

it("knows nothing of empty or constant input", () => {
  expect(identify(new Uint8Array())).toBeUndefined();
  for (const byte of [0, 0x0f, 0x80, 0xd5, 0xff]) expect(identify(new Uint8Array(9000).fill(byte))).toBeUndefined();
});

it("finds nothing likely in 10,000 random buffers, and hardly anything at all", () => {
  const found = Array.from({ length: 10_000 }, (_, i) =>
    identify(noise(1 + ((i * 7919) % 2 ** (4 + (i % 11))), i + 1)),
  );
  expect(found.filter((type) => type && type.probability >= Probability.Likely)).toEqual([]);
  expect(found.filter(Boolean).length).toBeLessThan(5);
});

it("does not take raw tones or quiet noise for a compressed stream", () => {
  for (let i = 1; i <= 60; i++) {
    const tone = Int16Array.from(
      { length: 8000 },
      (_, t) => 3 * i * i * Math.sin((2 * Math.PI * t * (100 * i)) / 48_000),
    );
    const hiss = Int16Array.from(noise(8000, i), (byte) => (byte % (2 * i)) - i);
    for (const { buffer } of [tone, hiss]) expect(identify(new Uint8Array(buffer))?.probability ?? 0).toBeLessThan(80);
  }
});

it("gives up on endless noise within the budget", async () => {
  const source = counted(noise(1 << 20), undefined);
  expect(await detector.find(source)).toBeUndefined();
  expect(source.furthest).toBeLessThanOrEqual(256 * 1024);
});

it("never throws on what follows a signature, and answers alike from memory and from ranges", async () => {
  const starts = plugin.manifest.typefinders.flatMap(({ module, signatures = [] }) => (module ? signatures : []));
  const byte = fc.oneof(fc.constantFrom(0, 0, 1, 0xff, 0x80), fc.nat(255));
  const tail = fc.array(byte, { maxLength: 200, size: "max" });
  const property = fc.asyncProperty(fc.constantFrom(...starts), tail, async ({ offset, hex }, rest) => {
    const bytes = join(new Uint8Array(offset), Buffer.from(hex.replaceAll("?", "0"), "hex"), Uint8Array.from(rest));
    expect(await detector.find(counted(bytes, bytes.length))).toEqual(identify(bytes));
  });
  await fc.assert(property, { seed: 1, numRuns: 2000 });
});
