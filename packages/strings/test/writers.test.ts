import * as strings from "@sdk/strings";
import fc from "fast-check";
import { expect, test } from "vitest";

const { BoundsError, BytesWriter, StringWriter } = strings;
const seeded = { seed: 20263, numRuns: 150 };

test("a StringWriter agrees with an array of code points", () => {
  const edges = fc.constantFrom(0, 0xd7ff, 0xd800, 0xdfff, 0xe000, 0xfeff, 0xffff, 0x10000, 0x10ffff);
  const piece = fc.oneof(fc.nat(255), fc.nat(0x10ffff), edges, fc.string({ unit: "binary" }));
  const property = fc.property(fc.array(piece), (pieces) => {
    const writer = new StringWriter();
    const model: number[] = [];
    for (const next of pieces) {
      if (typeof next === "number") writer.append(next);
      else writer.write(next);
      model.push(...(typeof next === "number" ? [next] : Array.from(next, (one) => one.codePointAt(0)!)));
      expect(model.map((_, index) => writer.get(index - model.length))).toEqual(model);
    }
    expect(model.map((_, index) => writer.get(index))).toEqual(model);
    const text = String.fromCodePoint(...model);
    expect([writer.length, writer.getValue(), String(writer)]).toEqual([model.length, text, text]);
  });
  fc.assert(property, seeded);
});

test("a long string keeps a lone surrogate", () => {
  const text = `${"é😀".repeat(100_000)}\ud800`;
  const writer = new StringWriter();
  writer.write(text);
  expect([writer.length, writer.getValue() === text]).toEqual([200_001, true]);
});

test("a BytesWriter agrees with an array", () => {
  const step = fc.tuple(fc.constantFrom("append", "write", "truncate", "set"), fc.nat(255), fc.uint8Array());
  const property = fc.property(fc.array(step, { size: "medium" }), (steps) => {
    const writer = new BytesWriter();
    const model: number[] = [];
    for (const [verb, byte, data] of steps) {
      const index = byte % (model.length || 1);
      if (verb === "write") {
        writer.write(data);
        model.push(...data);
      } else if (verb === "append" || model.length === 0) {
        writer.append(byte);
        model.push(byte);
      } else if (verb === "truncate") writer.truncate((model.length = index));
      else writer.set(byte % 2 ? index : index - model.length, (model[index] = byte));
      writer.getValue().fill(0);
    }
    expect([writer.length, ...writer.getValue()]).toEqual([model.length, ...model]);
    expect(model.map((_, index) => writer.get(index - model.length))).toEqual(model);
  });
  fc.assert(property, seeded);
});

test("bad values and indexes are refused and change nothing", () => {
  const text = new StringWriter();
  const bytes = new BytesWriter();
  text.write("a😀");
  bytes.write(Uint8Array.of(1, 2));
  const actions = [
    ...[-1, 0.5, NaN, 0x110000].flatMap((bad) => [
      () => text.append(bad),
      () => bytes.append(bad),
      () => bytes.truncate(bad),
      () => bytes.set(0, bad),
    ]),
    ...[2, -3, 0.5, NaN].flatMap((bad) => [() => text.get(bad), () => bytes.get(bad), () => bytes.set(bad, 0)]),
    () => strings.writeInt16LE(bytes, 0x8000),
  ];
  for (const action of actions) expect(action).toThrow(BoundsError);
  bytes.append(3);
  expect([text.getValue(), ...bytes.getValue()]).toEqual(["a😀", 1, 2, 3]);
});

const packed = [
  ["Int16", "Int16", fc.integer({ min: -0x8000, max: 0x7fff })],
  ["Int32", "Int32", fc.integer()],
  ["Int64", "BigInt64", fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })],
  ["Float32", "Float", fc.float()],
  ["Float64", "Double", fc.double()],
] as const;

test.each(packed)("packed %s values are stored as Buffer stores them", (name, nodeName, values) => {
  const property = fc.property<[number | bigint, "LE" | "BE"]>(values, fc.constantFrom("LE", "BE"), (value, order) => {
    const writer = new BytesWriter();
    writer.append(0);
    strings[`write${name}${order}`](writer, value as never);
    const data = Buffer.from(writer.getValue());
    const read = strings[`read${name}${order}`];
    expect([data[`read${nodeName}${order}`](1), read(data, 1)]).toEqual([value, value]);
    for (const index of [2, -1, 0.5, NaN]) expect(() => read(data, index)).toThrow(BoundsError);
  });
  fc.assert(property, { ...seeded, numRuns: 40 });
});
