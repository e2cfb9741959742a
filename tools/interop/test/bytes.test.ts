import { ByteReader, ByteWriter } from "@sdk/bytes";
import fc from "fast-check";
import { describe, test } from "vitest";
import { type Call, expectSameAsGStreamer, hasGStreamer, hex, uint } from "./bytes-replay.js";

const types = [8, 16, 24, 32, 64].flatMap((bits) =>
  (bits < 32 ? ["Uint", "Int"] : ["Uint", "Int", "Float"]).flatMap((kind) =>
    (bits === 8 ? [""] : ["LE", "BE"]).map((order) => {
      const type = `${kind.toLowerCase()}${bits}`;
      return {
        kind,
        bits,
        type,
        ours: `${kind}${bits}${order}`,
        theirs: order ? `${type}_${order.toLowerCase()}` : type,
      };
    }),
  ),
);
const method =
  (name: string, ...args: unknown[]) =>
  (target: object) =>
    Reflect.apply(Reflect.get(target, name), target, args);

// GStreamer's wide strings are in the machine's byte order, taken here to be little-endian.
const widths = fc.constantFrom(["8", "Utf8"], ["16", "Utf16LE"], ["32", "Utf32LE"]);
const size = fc.nat(40);

const readNumber = fc.tuple(fc.constantFrom("get", "peek"), fc.constantFrom(...types)).map(
  ([verb, type]): Call<ByteReader> => ({
    theirs: [`byte_reader_${verb}_${type.theirs}`, type.type],
    ours: method(verb + type.ours),
  }),
);
const seek = fc.nat(100).map(
  (pos): Call<ByteReader> => ({
    theirs: ["byte_reader_set_pos", "none", uint(pos)],
    ours: (reader) => (reader.pos = pos),
  }),
);
const patterns = fc.constantFrom([0xffffff00, 0x100], [0xffff0000, 0xff000000], [0xff, 1], [0xffffffff, 0]);

const read = fc.oneof<fc.MaybeWeightedArbitrary<Call<ByteReader>>[]>(
  { weight: 8, arbitrary: readNumber },
  seek,
  size.map((count) => ({ theirs: ["byte_reader_skip", "none", uint(count)], ours: method("skip", count) })),
  fc.tuple(fc.constantFrom("get", "peek"), size).map(([verb, count]) => ({
    theirs: [`byte_reader_${verb}_data`, "data", uint(count)],
    ours: method(`${verb}Data`, count),
  })),
  widths.map(([bits, name]) => ({
    theirs: [`byte_reader_dup_string_utf${bits}`, `utf${bits}`],
    ours: method(`getString${name}`),
  })),
  widths.map(([bits]) => ({
    theirs: [`byte_reader_skip_string_utf${bits}`, "none"],
    ours: method(`skipStringUtf${bits}`),
  })),
);

// GStreamer takes a scan past the end for a programming error, so these stay within the data.
const scan = fc.tuple(patterns, fc.nat(20), fc.integer({ min: 1, max: 60 })).map(
  ([[mask, pattern], offset, count]): Call<ByteReader> => ({
    theirs: ["byte_reader_masked_scan_uint32_peek", "scan", ...[mask, pattern, offset, count].map(uint)],
    ours: (reader) => Object.values(reader.maskedScanUint32Peek(mask, pattern, offset, count) ?? {}),
  }),
);

const writeNumber = fc.constantFrom(...types).chain(({ kind, bits, type, ours, theirs }) => {
  const min = kind === "Int" ? -(2n ** BigInt(bits - 1)) : 0n;
  const integers = fc
    .bigInt({ min, max: min + 2n ** BigInt(bits) - 1n })
    .map((value) => (bits === 64 ? value : Number(value)));
  const floats = (bits === 32 ? fc.float : fc.double)({ noNaN: true }).map((value) => value + 0);
  const values: fc.Arbitrary<number | bigint> = kind === "Float" ? floats : integers;
  return values.map(
    (value): Call<ByteWriter> => ({
      theirs: [`byte_writer_put_${theirs}`, "none", [type, String(value)]],
      ours: method(`put${ours}`, value),
    }),
  );
});

const text = fc.string({ unit: "binary", maxLength: 5 }).filter((value) => !value.includes("\0"));
const encoded = (value: string, bits: string) =>
  bits === "32"
    ? new Uint8Array(Uint32Array.from(value, (one) => one.codePointAt(0)!).buffer)
    : Buffer.from(value, bits === "8" ? "utf8" : "utf16le");

const write = fc.oneof<fc.MaybeWeightedArbitrary<Call<ByteWriter>>[]>(
  { weight: 8, arbitrary: writeNumber },
  seek,
  readNumber,
  fc.uint8Array({ minLength: 1 }).map((data) => ({
    theirs: ["byte_writer_put_data", "none", ["hex", hex(data)], uint(data.length)],
    ours: method("putData", data),
  })),
  fc.tuple(fc.nat(255), size).map(([byte, count]) => ({
    theirs: ["byte_writer_fill", "none", uint(byte), uint(count)],
    ours: method("fill", byte, count),
  })),
  size.map((count) => ({
    theirs: ["byte_writer_ensure_free_space", "none", uint(count)],
    ours: method("ensureFreeSpace", count),
  })),
  fc.tuple(widths, text).map(([[bits, name], value]) => ({
    theirs: [`byte_writer_put_string_utf${bits}`, "none", ["hex", hex(encoded(`${value}\0`, bits))]],
    ours: method(`putString${name}`, value),
  })),
);

describe.skipIf(!hasGStreamer)("random calls give what GStreamer gives", () => {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 0, 0, 1, 0xff));
  const bytes = (minLength: number) =>
    fc.array(byte, { minLength, maxLength: 120, size: "max" }).map((all) => Uint8Array.from(all));

  test("ByteReader", () => expectSameAsGStreamer("byte_reader", bytes(0), read, (data) => new ByteReader(data)));

  test("masked scans", () => expectSameAsGStreamer("byte_reader", bytes(80), scan, (data) => new ByteReader(data)));

  test("ByteWriter", () => {
    const open = (data: Uint8Array, fixed: boolean) => new ByteWriter(fixed ? data : 0);
    expectSameAsGStreamer<ByteWriter>("byte_writer", bytes(1), write, open, (writer) => writer.take());
  });
});
