import { Fraction } from "./fraction.js";
import type { Scalar, ScalarValue } from "./value.js";

const INT_MAX = 0x7fffffff;

/** Each row is the name that GStreamer prints, then the others that it reads. */
const TYPE_NAMES = [
  "int i gint",
  "uint u guint",
  "gint64 int64",
  "guint64 uint64",
  "float f gfloat",
  "double d gdouble",
  "boolean b bool gboolean",
  "string s str gchararray",
  "fraction GstFraction",
  "buffer GstBuffer",
  "bitmask GstBitmask",
];

/** The printed name of a type, or `undefined` for a misspelling. GStreamer's own classes start with a capital. */
export function typeNamed(name: string): string | undefined {
  const opaque = /^([A-Z][\w+-]*|flagset|date|datetime|structure|sample|taglist)$/.test(name) ? name : undefined;
  return TYPE_NAMES.find((row) => row.split(" ").includes(name))?.split(" ")[0] ?? opaque;
}

/** Reads C's decimal, octal and hexadecimal forms. The last two may spell a negative number as its bits. */
function readInteger(text: string, bits: 32 | 64, signed: boolean): Scalar | undefined {
  const limit = 1n << BigInt(signed ? bits - 1 : bits);
  const lowest = signed ? -limit : 0n;
  const [, sign, digits] = /^([-+]?)(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/.exec(text) ?? [];
  let value = text === "min" ? lowest : text === "max" ? limit - 1n : undefined;
  if (digits) {
    value = BigInt(digits.replace(/^0(?=\d)/, "0o"));
    if (sign === "-") value = -value;
    else if (signed && digits[0] === "0" && value < 2n * limit) value = BigInt.asIntN(bits, value);
  }
  if (value === undefined || value < lowest || value >= limit) return undefined;
  return bits === 32 ? Number(value) : value;
}

function readDouble(text: string, max: number): number | undefined {
  if (/^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/.test(text)) return Number(text);
  if (/^[-+]?inf(inity)?$/.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  return text === "nan" ? NaN : text === "max" ? max : text === "min" ? -max : undefined;
}

function readFraction(text: string): Fraction | undefined {
  const spelled = text.replace(/^(1\/)?max$/, `$1${INT_MAX}`).replace(/^min$/, `-${INT_MAX}`);
  const [, top, bottom = 1] = /^([-+]?\d+)(?:\/([-+]?\d+))?$/.exec(spelled) ?? [];
  return +bottom && [Number(top), +bottom].every(Number.isSafeInteger) ? new Fraction(Number(top), +bottom) : undefined;
}

function readPlain(type: string, text: string): Scalar | undefined {
  const lower = text.toLowerCase();
  switch (type) {
    case "int":
    case "uint":
      return readInteger(lower, 32, type === "int");
    case "gint64":
    case "guint64":
    case "bitmask":
      return readInteger(lower, 64, type === "gint64");
    case "double":
      return readDouble(lower, Number.MAX_VALUE);
    case "float": {
      const value = readDouble(lower, 3.4028234663852886e38);
      return value && Math.fround(value);
    }
    case "fraction":
      return readFraction(lower);
    case "boolean":
      return /^(true|yes|t|1)$/.test(lower) || (/^(false|no|f|0)$/.test(lower) ? false : undefined);
    case "buffer":
      if (text.length % 2 || /[^\da-f]/.test(lower)) return undefined;
      return new Uint8Array(text.length / 2).map((_, i) => parseInt(text.slice(2 * i, 2 * i + 2), 16));
    default:
      // A string, or a type that only GStreamer knows (an enum, say), which is kept as its text.
      return text;
  }
}

/** Reads text as a value of a type, or with no type as the first that fits, in GStreamer's order. */
export function readScalar(type: string | undefined, text: string): ScalarValue | undefined {
  for (const candidate of type ? [type] : ["int", "double", "fraction", "boolean", "string"]) {
    const value = readPlain(candidate, text);
    if (value !== undefined) return { kind: "scalar", type: candidate, value };
  }
  return undefined;
}
