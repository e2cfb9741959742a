import { Adapter, concatBytes } from "@sdk/bytes";
import fc from "fast-check";
import { expect, test } from "vitest";
import { badSizes, call, patterned, refusal, search, seeded } from "./grid.js";

test("an adapter agrees with one joined array, however the bytes were split", () => {
  const verb = fc.constantFrom("take", "takeChunks", "flush", "keep", "keep", "keep");
  const steps = fc.array(fc.tuple(patterned(5), verb, fc.nat(), fc.nat()), { maxLength: 90, size: "max" });
  const property = fc.property(steps, (all) => {
    const adapter = new Adapter();
    let model = Buffer.alloc(0);
    let pos = 0;
    for (const [chunk, action, a, b] of all) {
      adapter.push(chunk);
      model = Buffer.concat([model, chunk]);
      const from = a % (model.length + 1);
      const size = b % (model.length - from + 1);
      const to = from + size;
      const word = search(model, 4, 0xff0000ff, 1, from, to);
      expect([
        adapter.peek(size, from).join(),
        adapter.findStartCode(from, to),
        adapter.findSyncWord(0xffe0, 0xffe0, from, to),
        adapter.maskedScanUint32Peek(0xff0000ff, 1, from, size),
        from < model.length ? adapter.peekUint8(from) : undefined,
      ]).toEqual([
        model.subarray(from, to).join(),
        search(model, 3, 0xffffff, 1, from, to),
        search(model, 2, 0xffe0, 0xffe0, from, to),
        word < 0 ? undefined : { offset: word, value: model.readUint32BE(word) },
        model[from],
      ]);
      if (action === "keep") continue;
      if (action === "flush") adapter.flush(size);
      else {
        const taken = action === "take" ? adapter.take(size) : concatBytes(adapter.takeChunks(size));
        expect(taken.join()).toBe(model.subarray(0, size).join());
      }
      model = model.subarray(size);
      pos += size;
      expect([adapter.available, adapter.pos]).toEqual([model.length, pos]);
    }
  });
  fc.assert(property, seeded);
});

test("bytes are copied only across a boundary", () => {
  const chunks = [Uint8Array.of(1, 2, 3), Uint8Array.of(4, 5, 6), Uint8Array.of(7)];
  const adapter = new Adapter();
  for (const chunk of chunks) adapter.push(chunk);
  const owner = (view: Uint8Array) => chunks.findIndex((chunk) => chunk.buffer === view.buffer);
  expect([adapter.peek(3, 3), adapter.peek(2, 2), adapter.take(1)].map(owner)).toEqual([1, -1, 0]);
  expect(adapter.availableFast).toBe(2);
  expect(adapter.takeChunks().map(owner)).toEqual([0, 1, 2]);
  expect(adapter.availableFast).toBe(0);
});

test("a bad size is refused and drops nothing, and clear drops everything", () => {
  const adapter = new Adapter();
  adapter.push(Uint8Array.of(1, 2, 3));
  adapter.flush(1);
  for (const method of ["peek", "take", "takeChunks", "flush", "peekUint8"]) {
    for (const size of badSizes) expect(refusal(() => call(adapter, method, size))).toBe("bad-value");
    expect(refusal(() => call(adapter, method, 3))).toBe("end-of-data");
  }
  expect([...adapter.peek(2)]).toEqual([2, 3]);
  adapter.clear();
  expect([adapter.available, adapter.pos, adapter.findStartCode()]).toEqual([0, 0, -1]);
});
