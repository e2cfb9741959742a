import { runInNewContext } from "node:vm";
import { ByteReader, concatBytes } from "@sdk/bytes";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { badSizes, call, grid, patterned, refusal, search, seeded } from "./grid.js";

const hex = (text: string) => Buffer.from(text, "hex");

// Small and large data are read by different code.
describe.each([0, 5000])("after %i bytes of padding", (padding) => {
  test("numbers read as Buffer reads them, and a read past the end moves nothing", () => {
    const steps = fc.array(fc.tuple(fc.constantFrom(...grid), fc.constantFrom("get", "peek")), { size: "medium" });
    const property = fc.property(fc.uint8Array({ maxLength: 60, size: "max" }), steps, (tail, calls) => {
      const memory = concatBytes([new Uint8Array(3 + padding), tail, new Uint8Array(9)]);
      const reader = new ByteReader(memory.subarray(3, -9));
      reader.skip(padding);
      let at = 0;
      for (const [type, verb] of calls) {
        const read = () => call(reader, verb + type.name);
        if (at + type.size > tail.length) expect(refusal(read)).toBe("end-of-data");
        else {
          expect(read()).toBe(type.read(tail, at));
          if (verb === "get") at += type.size;
        }
        expect([reader.pos, reader.remaining]).toEqual([padding + at, tail.length - at]);
      }
    });
    fc.assert(property, seeded);
  });

  test("reset forgets the old data", () => {
    const reader = new ByteReader(new Uint8Array(5000 - padding).fill(1));
    reader.reset(new Uint8Array(padding + 2).fill(2));
    expect([reader.getUint16LE(), reader.size]).toEqual([0x202, padding + 2]);
    reader.reset();
    expect(reader.pos).toBe(0);
  });
});

test("any kind of memory is read within its own bounds", () => {
  const shared = new Uint8Array(new SharedArrayBuffer(8));
  shared.set([9, 9, 104, 105, 33, 0, 9, 9]);
  const plain = new Uint8Array(shared);
  const sources = [
    shared.subarray(2, 6),
    shared.buffer.slice(2, 6),
    plain.buffer.slice(2, 6),
    new DataView(plain.buffer, 2, 4),
    new Uint16Array(plain.buffer, 2, 2),
    Buffer.from("hi!\0"),
    runInNewContext("Uint8Array.of(104, 105, 33, 0)"),
  ];
  for (const source of sources) {
    const reader = new ByteReader(source);
    expect([reader.size, reader.peekFourcc(), reader.getStringUtf8()]).toEqual([4, "hi!\0", "hi!"]);
  }
  for (const wrong of [5, "text", undefined, [1]]) expect(() => new ByteReader(wrong as never)).toThrow(TypeError);
});

test("getData is a view and dupData a copy, even of a Buffer", () => {
  const data = hex("01020304");
  const reader = new ByteReader(data);
  const parts = [reader.getData(2), reader.peekData(1), reader.dupData()];
  data.fill(0);
  expect(parts.map((part) => [...part])).toEqual([[0, 0], [0], [3, 4]]);
});

test("a sub-reader sees only its own bytes", () => {
  const reader = new ByteReader(hex("010203040506"));
  reader.skip(1);
  expect(reader.peekSubReader(1).getUint8()).toBe(2);
  const sub = reader.getSubReader(3);
  expect(refusal(() => sub.getUint32BE())).toBe("end-of-data");
  expect([sub.getUint24BE(), reader.pos]).toEqual([0x020304, 4]);
});

test("a bad size or position is refused and moves nothing", () => {
  const reader = new ByteReader(new Uint8Array(8));
  reader.pos = 2;
  for (const method of ["skip", "getData", "peekData", "dupData", "getSubReader", "peekSubReader"]) {
    for (const size of badSizes) expect(refusal(() => call(reader, method, size))).toBe("bad-value");
    expect(refusal(() => call(reader, method, 7))).toBe("end-of-data");
  }
  for (const pos of [...badSizes, 9]) expect(refusal(() => (reader.pos = pos))).toBe("bad-value");
  expect(reader.pos).toBe(2);
  expect(() => reader.getFloat64LE()).toThrow(RangeError);
  expect(() => reader.getFloat64LE()).toThrow("Cannot read 8 bytes at position 2: the data ends at 8");
});

// The units of "AĀ😀" hold zero bytes in a row that are not a terminator.
test.each([
  ["Utf8", "41c480f09f988000"],
  ["Utf16LE", "410000013dd800de0000"],
  ["Utf16BE", "00410100d83dde000000"],
  ["Utf32LE", "410000000001000000f6010000000000"],
  ["Utf32BE", "00000041000001000001f60000000000"],
])("%s strings end at their terminator, which must be there", (name, bytes) => {
  const methods = [`peekString${name}`, `getString${name}`, `skipString${name.replace(/[LB]E/, "")}`] as const;
  const reader = new ByteReader(hex(`ff${bytes}${bytes}${bytes.slice(0, -2)}`));
  reader.skip(1);
  expect(methods.map((method) => call(reader, method))).toEqual(["AĀ😀", "AĀ😀", undefined]);
  for (const method of methods) expect(refusal(() => call(reader, method))).toBe("end-of-data");
  expect(reader.pos).toBe(1 + bytes.length);
});

test("masked scans give the results in GStreamer's documentation", () => {
  const reader = new ByteReader(Uint8Array.from({ length: 256 }, (_, index) => index));
  expect(reader.maskedScanUint32(0xffffffff, 0x00010203, 0, 256)).toBe(0);
  expect(reader.maskedScanUint32(0xffffffff, 0x00010203, 1, 255)).toBe(-1);
  expect(reader.maskedScanUint32(0xffff, 0x0001, 0, 256)).toBe(-1);
  expect(reader.maskedScanUint32(0xffff0000, 0x02030000, 0, 256)).toBe(2);
  expect(reader.maskedScanUint32(0xffff0000, 0x02030000, 0, 4)).toBe(-1);
  expect(refusal(() => reader.maskedScanUint32(0xff, 1, 1, 256))).toBe("end-of-data");
  expect(refusal(() => reader.maskedScanUint32(0xff, 0x100))).toBe("bad-value");
  expect(reader.maskedScanUint32(~0, (0xfc << 24) | 0xfdfeff)).toBe(252);
});

test("masked scans count from the cursor", () => {
  const property = fc.property(patterned(40), fc.nat(9), fc.nat(9), (data, pos, offset) => {
    fc.pre(pos + offset <= data.length);
    const reader = new ByteReader(data);
    reader.pos = pos;
    const at = search(data, 4, 0xff00ff00, 0xff000100, pos + offset);
    const match = at < 0 ? undefined : { offset: at - pos, value: Buffer.from(data).readUint32BE(at) };
    expect(reader.maskedScanUint32Peek(0xff00ff00, 0xff000100, offset)).toEqual(match);
    expect(reader.pos).toBe(pos);
  });
  fc.assert(property, seeded);
});

test("positions past 2^31 read the right bytes", () => {
  // Untouched pages cost no memory.
  const data = new Uint8Array(2 ** 31 + 16);
  const reader = new ByteReader(data);
  for (const at of [2 ** 30 - 3, 2 ** 31 - 2, 2 ** 31 + 8]) {
    data.set([1, 2, 3, 4, 5, 6, 7], at);
    reader.pos = at;
    expect([reader.getUint32BE(), reader.getUint16BE(), reader.getUint8()]).toEqual([0x01020304, 0x506, 7]);
    expect(reader.pos).toBe(at + 7);
  }
});
