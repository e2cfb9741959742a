import { BitReader, BitWriter, BoundsError } from "@sdk/bits";
import fc from "fast-check";
import { expect, test } from "vitest";

const seeded = { seed: 20262, numRuns: 200 };

// The model is a string of 0s and 1s.
const toText = (data: Uint8Array) => Array.from(data, (byte) => byte.toString(2).padStart(8, "0")).join("");
const padded = (text: string) => text.padEnd(Math.ceil(text.length / 8) * 8, "0");
const toBytes = (text: string) => Uint8Array.from(padded(text).match(/.{8}/g) ?? [], (byte) => parseInt(byte, 2));
const digits = (value: bigint, bits: number) =>
  bits ? BigInt.asUintN(bits, value).toString(2).padStart(bits, "0") : "";
const golomb = (value: number) => "0".repeat((value + 1).toString(2).length - 1) + (value + 1).toString(2);

test("fields of any width read as the model does, and a read past the end moves nothing", () => {
  const step = fc.tuple(fc.constantFrom("get", "peek"), fc.constantFrom("", "Signed"), fc.nat(64), fc.boolean());
  const steps = fc.array(step, { maxLength: 30, size: "max" });
  const property = fc.property(fc.uint8Array({ maxLength: 40, size: "max" }), steps, (data, all) => {
    const reader = new BitReader(Uint8Array.of(255, ...data, 255).subarray(1, -1));
    const text = toText(data);
    let pos = 0;
    for (const [verb, sign, bits, preferBig] of all) {
      const big = preferBig || bits > 32;
      const read = () => reader[`${verb}${sign}Bits${big ? "64" : ""}`](bits);
      if (pos + bits > text.length) expect(read).toThrow(`Cannot read ${bits} bits at bit ${pos}`);
      else {
        const raw = BigInt(`0b0${text.slice(pos, pos + bits)}`);
        const value = sign ? BigInt.asIntN(bits, raw) : raw;
        expect(read()).toBe(big ? value : Number(value));
        if (verb === "get") pos += bits;
      }
      expect([reader.pos, reader.remaining, reader.isAligned]).toEqual([pos, text.length - pos, pos % 8 === 0]);
    }
  });
  fc.assert(property, seeded);
});

type Put = (writer: BitWriter, pos: number) => [write: () => unknown, text: string];
const field = fc.tuple(fc.bigInt({ min: 0n, max: 2n ** 64n }), fc.nat(64), fc.boolean(), fc.boolean());
const put: fc.Arbitrary<Put> = fc.oneof(
  {
    weight: 5,
    arbitrary: field.map(([raw, bits, signed, preferBig]): Put => {
      const value = signed ? BigInt.asIntN(bits, raw) : BigInt.asUintN(bits, raw);
      const name = signed ? "putSignedBits" : "putBits";
      const big = preferBig || bits > 32;
      return (writer) => [
        () => (big ? writer[`${name}64`](value, bits) : writer[name](Number(value), bits)),
        digits(value, bits),
      ];
    }),
  },
  fc.uint8Array().map(
    (data): Put =>
      (writer) => [() => writer.putBytes(data), toText(data)],
  ),
  fc.nat().map(
    (value): Put =>
      (writer) => [() => writer.putExpGolomb(value), golomb(value)],
  ),
  fc.constantFrom(0, 1).map(
    (bit): Put =>
      (writer, pos) => [() => writer.alignBytes(bit), String(bit).repeat(-pos & 7)],
  ),
);

test.each([
  ["growing", () => new BitWriter(), Infinity],
  ["fixed", () => new BitWriter(20, { fixed: true }), 160],
  ["used-memory", () => new BitWriter(Buffer.alloc(24, 0xff).subarray(2, 22)), 160],
])("a %s writer appends and patches as the model does", (_, make, limit) => {
  const steps = fc.array(fc.oneof({ weight: 3, arbitrary: put }, fc.nat()), { maxLength: 40, size: "max" });
  const property = fc.property(steps, (all) => {
    const writer = make();
    let model = "";
    let pos = 0;
    for (const step of all) {
      if (typeof step === "number") writer.pos = pos = step % (model.length + 1);
      else {
        const [write, text] = step(writer, pos);
        if (pos + text.length > limit) expect(write).toThrow("the capacity is fixed at 160");
        else {
          write();
          model = model.slice(0, pos) + text + model.slice(pos + text.length);
          pos += text.length;
        }
      }
      const state = [writer.pos, writer.size, writer.freeSpace, toText(writer.data)];
      expect(state).toEqual([pos, model.length, limit - pos, padded(model)]);
    }
  });
  fc.assert(property, seeded);
});

test("Exp-Golomb codes follow tables 9-2 and 9-3 of H.264", () => {
  const codes = toBytes(["1", "010", "011", "00100", "00101", "00110", "00111", "0001000"].join(""));
  const signed = [0, 1, -1, 2, -2, 3, -3, 4];
  const reader = new BitReader(codes);
  expect(signed.map(() => reader.getExpGolomb())).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
  reader.reset();
  expect(signed.map(() => reader.getSignedExpGolomb())).toEqual(signed);
  expect(signed.reduce((writer, value) => writer.putSignedExpGolomb(value), new BitWriter()).take()).toEqual(codes);
});

test("Exp-Golomb codes of every length read back at every alignment", () => {
  const unsigned = fc.integer({ min: 0, max: 2 ** 32 - 2 });
  const signed = fc.integer({ min: 1 - 2 ** 31, max: 2 ** 31 - 1 });
  const property = fc.property(fc.nat(7), unsigned, fc.nat(31), signed, (lead, wide, shift, other) => {
    const value = wide >>> shift;
    const reader = new BitReader(new BitWriter().putBits(0, lead).putSignedExpGolomb(other).putExpGolomb(value).take());
    reader.skip(lead);
    expect([reader.getSignedExpGolomb(), reader.getExpGolomb()]).toEqual([other, value]);
  });
  fc.assert(property, { ...seeded, examples: [[7, 2 ** 32 - 2, 0, 1 - 2 ** 31]] });
});

test.each([
  ["", "Cannot read"],
  ["00000000", "Cannot read"],
  ["00001000", "Cannot read"],
  [`${"0".repeat(32)}${"1".repeat(40)}`, "more than 31 leading zeros"],
])("the broken Exp-Golomb code '%s' moves nothing", (text, message) => {
  const reader = new BitReader(toBytes(text));
  expect(() => reader.getExpGolomb()).toThrow(message);
  expect(reader.pos).toBe(0);
});

test("flags and bytes are read aligned or not", () => {
  const reader = new BitReader(new Uint8Array(0));
  reader.reset(Uint8Array.of(0x81, 0x82, 0x03, 0x04));
  expect([reader.peekFlag(), reader.getFlag(), ...reader.getBytes(2)]).toEqual([true, true, 3, 4]);
  reader.skipToByte();
  reader.skipToByte();
  expect(() => reader.getBytes(2)).toThrow(BoundsError);
  expect([...reader.getBytes(1)]).toEqual([4]);
});

test("bad widths, positions and values are refused and change nothing", () => {
  const reader = new BitReader(new Uint8Array(20));
  const writer = new BitWriter();
  const actions = [
    ...[-1, 0.5, NaN, 1000, "1" as never, null as never].flatMap((bad) => [
      () => reader.getBits(bad),
      () => reader.getSignedBits64(bad),
      () => reader.skip(bad),
      () => (reader.pos = bad),
      () => (writer.pos = bad),
      () => writer.putBits(0, bad),
      () => writer.putBits(bad, 8),
      () => writer.putBits64(bad as never, 64),
      () => writer.alignBytes(bad as never),
    ]),
    () => reader.getBits(33),
    () => reader.getBits64(65),
    () => writer.putBits(1, 0),
    () => writer.putBits(2 ** 32, 32),
    () => writer.putSignedBits(4, 3),
    () => writer.putSignedBits(-5, 3),
    () => writer.putBits64(2n ** 40n, 40),
    () => writer.putSignedBits64(2n ** 63n, 64),
    () => writer.putExpGolomb(2 ** 32 - 1),
    () => writer.putSignedExpGolomb(-(2 ** 31)),
    () => new BitWriter(-1),
  ];
  for (const action of actions) expect(action).toThrow(BoundsError);
  expect([reader.pos, writer.size]).toEqual([0, 0]);
});

test("take hands its bytes over, and reset starts again", () => {
  const writer = new BitWriter(1, { fixed: true });
  const first = writer.putFlag(true).take();
  writer.putBits(255, 8).reset();
  expect([...first, ...writer.putFlag(false).putFlag(true).take()]).toEqual([0x80, 0x40]);
  const memory = new Uint8Array(2);
  writer.reset(memory);
  expect([writer.putBits(0xabc, 12).freeSpace, ...memory]).toEqual([4, 0xab, 0xc0]);
});

test("positions past 2^32 bits are exact", () => {
  // Untouched pages cost no memory.
  const memory = new Uint8Array(2 ** 29 + 16);
  const writer = new BitWriter(memory, { initialized: true });
  writer.pos = 2 ** 32 - 4;
  writer.putBits(0xabc, 12).putBits(5, 3);
  expect([writer.pos, ...memory.subarray(2 ** 29 - 1, 2 ** 29 + 2)]).toEqual([2 ** 32 + 11, 0x0a, 0xbc, 0xa0]);
  const reader = new BitReader(memory);
  reader.skip(2 ** 32 - 4);
  expect([reader.getBits(12), reader.getBits(3), reader.pos, reader.remaining]).toEqual([0xabc, 5, 2 ** 32 + 11, 117]);
  reader.pos = 2 ** 32 + 4;
  expect(reader.getBits(4)).toBe(0xc);
});
