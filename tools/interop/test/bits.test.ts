import { BitReader, BitWriter } from "@sdk/bits";
import fc from "fast-check";
import { describe, test } from "vitest";
import { type Call, expectSameAsGStreamer, hasGStreamer, hex, uint } from "./bytes-replay.js";

const read = fc.oneof<fc.MaybeWeightedArbitrary<Call<BitReader>>[]>(
  {
    weight: 6,
    arbitrary: fc.tuple(fc.constantFrom("get", "peek"), fc.nat(64)).map(([verb, bits]) => {
      const type = bits > 32 ? "uint64" : "uint32";
      return {
        theirs: [`bit_reader_${verb}_bits_${type}`, type, uint(bits)],
        ours: (reader) => reader[`${verb}Bits${bits > 32 ? "64" : ""}`](bits),
      };
    }),
  },
  fc.nat(70).map((bits) => ({ theirs: ["bit_reader_skip", "none", uint(bits)], ours: (reader) => reader.skip(bits) })),
  fc
    .nat(500)
    .map((pos) => ({ theirs: ["bit_reader_set_pos", "none", uint(pos)], ours: (reader) => (reader.pos = pos) })),
  fc.constant({ theirs: ["bit_reader_skip_to_byte", "none"], ours: (reader) => reader.skipToByte() }),
);

const align = fc.constantFrom(0, 1).map(
  (bit): Call<BitWriter> => ({
    theirs: ["bit_writer_align_bytes", "none", uint(bit)],
    ours: (writer) => writer.alignBytes(bit),
  }),
);
const putBytes = fc.uint8Array({ minLength: 1 }).map(
  (data): Call<BitWriter> => ({
    theirs: ["bit_writer_put_bytes", "none", ["hex", hex(data)], uint(data.length)],
    ours: (writer) => writer.putBytes(data),
  }),
);

// GStreamer aborts on unaligned bytes. Those, empty fields and patching are checked against the package's own model.
const write = fc.oneof<fc.MaybeWeightedArbitrary<Call<BitWriter> | Call<BitWriter>[]>[]>(
  {
    weight: 6,
    arbitrary: fc
      .tuple(fc.bigInt({ min: 0n, max: 2n ** 64n }), fc.integer({ min: 1, max: 64 }))
      .map(([raw, bits]): Call<BitWriter> => {
        const value = BigInt.asUintN(bits, raw);
        const type = bits > 32 ? "uint64" : "uint32";
        return {
          theirs: [`bit_writer_put_bits_${type}`, "none", [type, String(value)], uint(bits)],
          ours: (writer) => (bits > 32 ? writer.putBits64(value, bits) : writer.putBits(Number(value), bits)),
        };
      }),
  },
  align,
  fc.tuple(align, putBytes),
);

describe.skipIf(!hasGStreamer)("random calls give what GStreamer gives", () => {
  test("BitReader", () => {
    expectSameAsGStreamer(
      "bit_reader",
      fc.uint8Array({ maxLength: 60, size: "max" }),
      read,
      (data) => new BitReader(data),
    );
  });

  test("BitWriter", () => {
    const zeros = fc.integer({ min: 1, max: 80 }).map((size) => new Uint8Array(size));
    const open = (data: Uint8Array, fixed: boolean) => new BitWriter(fixed ? data : 0);
    expectSameAsGStreamer("bit_writer", zeros, write, open, (writer) => writer.take());
  });
});
