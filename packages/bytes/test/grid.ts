import { BoundsError } from "@sdk/bytes";
import fc from "fast-check";

export const seeded = { seed: 20261, numRuns: 150 };

/** Each number type, with Node's Buffer as the model of how it is stored. */
export const grid = [8, 16, 24, 32, 64].flatMap((bits) =>
  (bits < 32 ? ["Uint", "Int"] : ["Uint", "Int", "Float"]).flatMap((kind) =>
    (bits === 8 ? [""] : ["LE", "BE"]).map((order) => {
      const size = bits / 8;
      const float = bits === 32 ? "Float" : "Double";
      const method = (kind === "Float" ? float : bits === 64 ? `Big${kind}64` : kind) + (order || "BE");
      const min = kind === "Int" ? -(2n ** BigInt(bits - 1)) : 0n;
      const max = min + 2n ** BigInt(bits) - 1n;
      const cast = (value: bigint) => (bits === 64 ? value : Number(value));
      const floats = bits === 32 ? fc.float({ noNaN: true }) : fc.double({ noNaN: true });
      return {
        name: `${kind}${bits}${order}`,
        size,
        values: (kind === "Float" ? floats : fc.bigInt({ min, max }).map(cast)) as fc.Arbitrary<number | bigint>,
        limits: kind === "Float" ? [-Infinity, Infinity] : [min, max].map(cast),
        misfits:
          kind === "Float"
            ? ["1", 1n, undefined, ...(bits === 32 ? [1e39] : [])]
            : [cast(min - 1n), cast(max + 1n), 1.5, NaN, "1", undefined, bits === 64 ? 1 : 1n],
        read: (data: Uint8Array, at: number) => call(Buffer.from(data), `read${method}`, at, size),
        encode: (value: number | bigint) => {
          const bytes = Buffer.alloc(size);
          call(bytes, `write${method}`, value, 0, size);
          return [...bytes];
        },
      };
    }),
  ),
);

export function call(target: object, method: string, ...args: unknown[]): unknown {
  return Reflect.apply(Reflect.get(target, method), target, args);
}

/** The code of the BoundsError that an action throws. */
export function refusal(action: () => unknown) {
  try {
    action();
  } catch (error) {
    if (error instanceof BoundsError) return error.code;
    throw error;
  }
  return "accepted";
}

export const badSizes = [-1, 0.5, NaN, Infinity, "1" as never, null as never];

/** Bytes in which start codes and sync words are common. */
export const patterned = (maxLength: number) =>
  fc
    .array(fc.constantFrom(0, 0, 0, 1, 1, 0xff, 0xe2, 7), { maxLength, size: "max" })
    .map((all) => Uint8Array.from(all));

/** The model of every scan. */
export function search(data: Uint8Array, width: number, mask: number, pattern: number, from = 0, to = data.length) {
  const buffer = Buffer.from(data);
  for (let at = from; at + width <= to; at++) if ((buffer.readUIntBE(at, width) & mask) >>> 0 === pattern) return at;
  return -1;
}
