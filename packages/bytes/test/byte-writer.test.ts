import { ByteWriter } from "@sdk/bytes";
import fc from "fast-check";
import { expect, test } from "vitest";
import { badSizes, call, grid, refusal, seeded } from "./grid.js";

type Step = { seek: number } | { truncate: number } | { method: string; args: unknown[]; bytes: number[] };

const text = fc.string({ unit: "binary", maxLength: 4 }).filter((value) => !value.includes("\0"));
const utf16 = (value: string) => Buffer.from(`${value}\0`, "utf16le");
const utf32 = (value: string) => Buffer.from(Uint32Array.from(`${value}\0`, (one) => one.codePointAt(0)!).buffer);
const encoders = {
  Utf8: (value: string) => Buffer.from(`${value}\0`),
  Utf16LE: utf16,
  Utf16BE: (value: string) => utf16(value).swap16(),
  Utf32LE: utf32,
  Utf32BE: (value: string) => utf32(value).swap32(),
};
const put = (method: string, args: unknown[], bytes: Iterable<number>) => ({ method, args, bytes: [...bytes] });
const step: fc.Arbitrary<Step> = fc.oneof(
  ...grid.map((type) => type.values.map((value) => put(`put${type.name}`, [value], type.encode(value)))),
  ...Object.entries(encoders).map(([name, encode]) => text.map((one) => put(`putString${name}`, [one], encode(one)))),
  fc.uint8Array({ maxLength: 200, size: "max" }).map((data) => put("putData", [data], data)),
  fc.tuple(fc.nat(255), fc.nat(90)).map(([byte, size]) => put("fill", [byte, size], Buffer.alloc(size, byte))),
  fc.constant(put("putFourcc", ["©nam"], Buffer.from("©nam", "latin1"))),
  { weight: 5, arbitrary: fc.record({ seek: fc.nat() }) },
  fc.record({ truncate: fc.nat() }),
);

test.each([
  ["growing", () => new ByteWriter(), Infinity],
  ["fixed", () => new ByteWriter(50, { fixed: true }), 50],
  ["shared-memory", () => new ByteWriter(new Uint8Array(new SharedArrayBuffer(60), 5, 50)), 50],
])("a %s writer agrees with an array", (_, make, limit) => {
  const property = fc.property(fc.array(step, { maxLength: 40, size: "max" }), (steps) => {
    const writer = make();
    const model: number[] = [];
    let pos = 0;
    for (const next of steps) {
      if ("seek" in next) writer.pos = pos = next.seek % (model.length + 1);
      else if ("truncate" in next) {
        model.length = next.truncate % (model.length + 1);
        writer.truncate(model.length);
        pos = Math.min(pos, model.length);
      } else {
        const fits = pos + next.bytes.length <= limit;
        expect(refusal(() => call(writer, next.method, ...next.args))).toBe(fits ? "accepted" : "no-space");
        if (fits) for (const byte of next.bytes) model[pos++] = byte;
      }
      expect([writer.pos, writer.freeSpace, writer.data.join()]).toEqual([pos, limit - pos, model.join()]);
    }
    expect([...writer.take()]).toEqual(model);
  });
  fc.assert(property, { ...seeded, numRuns: 100 });
});

test.each(grid)("$name reads back its limits and refuses what does not fit", ({ name, limits, misfits }) => {
  const writer = new ByteWriter(4096);
  for (const value of misfits) expect(refusal(() => call(writer, `put${name}`, value))).toBe("bad-value");
  expect(writer.size).toBe(0);
  for (const value of limits) call(writer, `put${name}`, value);
  writer.pos = 0;
  expect(limits.map(() => call(writer, `get${name}`))).toEqual(limits);
  expect(refusal(() => writer.getUint8())).toBe("end-of-data");
});

test("bad sizes, codes and strings are refused", () => {
  const writer = new ByteWriter();
  const actions = [
    ...badSizes.flatMap((size) => [
      () => writer.fill(0, size),
      () => writer.ensureFreeSpace(size),
      () => writer.truncate(size),
    ]),
    ...[-1, 0.5, NaN].map((size) => () => new ByteWriter(size)),
    ...["abc", "abcde", "ab€d"].map((code) => () => writer.putFourcc(code)),
    ...Object.keys(encoders).map((name) => () => call(writer, `putString${name}`, "a\0b")),
    () => writer.fill(256, 1),
  ];
  for (const action of actions) expect(refusal(action)).toBe("bad-value");
  expect(refusal(() => writer.fill(0, 2 ** 60))).toBe("no-space");
  expect(writer.size).toBe(0);
});

test("initialized memory is patched in place", () => {
  const memory = Buffer.from([1, 2, 3, 4]);
  const writer = new ByteWriter(memory.subarray(1), { initialized: true });
  expect([writer.size, writer.getUint8()]).toEqual([3, 2]);
  writer.putUint8(9);
  expect([...memory]).toEqual([1, 2, 9, 4]);
});

test("what take returned survives later writes", () => {
  for (const writer of [new ByteWriter(), new ByteWriter(500), new ByteWriter(new Uint8Array(2))]) {
    const first = writer.putUint16BE(0x102).take();
    expect([...writer.putUint16BE(0x304).take(), ...first]).toEqual([3, 4, 1, 2]);
  }
});

test("reset empties the writer, and can move it to other memory", () => {
  const writer = new ByteWriter().putUint8(1);
  writer.reset();
  expect([writer.size, writer.freeSpace]).toEqual([0, Infinity]);
  const memory = new Uint8Array(4096);
  writer.reset(memory);
  expect(refusal(() => writer.getUint8())).toBe("end-of-data");
  expect([writer.putUint8(7).freeSpace, memory[0]]).toEqual([4095, 7]);
});

test("a writer can append its own contents while it grows", () => {
  const writer = new ByteWriter().putUint16BE(0x102);
  for (let round = 0; round < 8; round++) writer.putData(writer.data);
  expect(Buffer.from(writer.take()).toString("hex")).toBe("0102".repeat(256));
});
