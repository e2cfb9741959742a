import type { Fraction } from "./fraction.js";
import { toHex } from "./print.js";
import { readScalar, typeNamed } from "./scalar.js";

/** One plain value. 64-bit integers and bitmasks are `bigint`. */
export type Scalar = number | bigint | string | boolean | Uint8Array | Fraction;

/** What a fixed field holds: a plain value, or an array (`< >`) of them. */
export type FixedValue = Scalar | readonly FixedValue[];

/** A plain value with its type, named as the text form names it: `int`, `double`, `bitmask` and so on. */
export interface ScalarValue {
  readonly kind: "scalar";
  readonly type: string;
  readonly value: Scalar;
}

/** A field's value with its type, as plain data. A range's `step` is 1 unless it is a stepped integer range. */
export type CapsValue =
  | ScalarValue
  | { readonly kind: "range"; readonly min: ScalarValue; readonly max: ScalarValue; readonly step: number }
  | { readonly kind: "list" | "array"; readonly items: readonly CapsValue[] };

/**
 * What a field can be set to. An integer is an `int` (a `gint64` past 32 bits, as is a `bigint`), another number
 * a `double`, a Uint8Array a `buffer` (copied) and an array an array (`< >`).
 */
export type FieldValue = Scalar | CapsValue | readonly FieldValue[];

/** Fields by name. Those that are `undefined` are left out. */
export type Fields = Readonly<Record<string, FieldValue | undefined>>;

export type Range = CapsValue & { kind: "range" };

export function scalar(type: string, value: Scalar): ScalarValue {
  return { kind: "scalar", type, value };
}

/** Gives a field value its type. Goes by shape, since another copy of this package may have made it. */
export function toValue(value: FieldValue): CapsValue {
  if (typeof value === "string" || typeof value === "boolean") return scalar(typeof value, value);
  if (typeof value === "number" && value === (value | 0)) return scalar("int", value | 0);
  if (typeof value === "bigint" || Number.isSafeInteger(value)) return typed("gint64", value as number);
  if (typeof value === "number") return scalar("double", value);
  if (Array.isArray(value)) return { kind: "array", items: value.map(toValue) };
  if (ArrayBuffer.isView(value)) return scalar("buffer", new Uint8Array(value));
  if ((value as Fraction | null)?.denominator) return scalar("fraction", value as Fraction);
  if ((value as CapsValue | null)?.kind) return value as CapsValue;
  throw new TypeError(`A caps field cannot hold ${JSON.stringify(value)}`);
}

/** Orders two numeric values of one type, exactly. Gives NaN when either is NaN. */
export function compare(a: ScalarValue, b: ScalarValue): number {
  const x = a.value as Fraction;
  const y = b.value as Fraction;
  if (x < y) return -1;
  if (x > y) return 1;
  if (a.type !== "fraction") return x === y ? 0 : NaN;
  return Number(BigInt(x.numerator) * BigInt(y.denominator) - BigInt(y.numerator) * BigInt(x.denominator));
}

/**
 * A value of an explicit type, such as `typed("uint", 5)` or `typed("double", 1)`.
 * @throws RangeError if the value does not fit the type.
 */
export function typed(type: string, value: Scalar): ScalarValue {
  const text = ArrayBuffer.isView(value) ? toHex(value) : value.toString();
  const name = typeNamed(type);
  const result = name && readScalar(name, text);
  if (!result) throw new RangeError(`${text} is not a valid ${type}`);
  return result;
}

/** A 64-bit mask, such as `channel-mask`. */
export function bitmask(bits: number | bigint): ScalarValue {
  return typed("bitmask", bits);
}

/** A choice among values (`{ }`), the preferred one first. */
export function list(...choices: readonly FieldValue[]): CapsValue {
  return { kind: "list", items: choices.map(toValue) };
}

/**
 * Every integer, double or fraction from `min` to `max` inclusive (`[ ]`). An integer range may have a `step`
 * that divides both ends.
 * @throws RangeError unless `min` is below `max`.
 */
export function range(
  min: number | bigint | Fraction | ScalarValue,
  max: number | bigint | Fraction | ScalarValue,
  step = 1,
): CapsValue {
  let low = toValue(min) as ScalarValue;
  let high = toValue(max) as ScalarValue;
  if (typeof min === "number" && typeof max === "number" && low.type !== high.type) {
    const type = low.type === "double" || high.type === "double" ? "double" : "gint64";
    low = typed(type, min);
    high = typed(type, max);
  }
  const integers = low.type === "int" || low.type === "gint64";
  if (low.type !== high.type || !(integers || low.type === "double" || low.type === "fraction")) {
    throw new RangeError("A range needs two ints, doubles or fractions");
  }
  if (!(compare(low, high) < 0)) throw new RangeError("A range must start below its end");
  const divides = (end: ScalarValue): boolean => !(BigInt(end.value as number) % BigInt(step));
  if (step !== 1 && !(integers && step > 0 && step % 1 === 0 && divides(low) && divides(high))) {
    throw new RangeError("A range's step must be a positive integer that divides both ends");
  }
  return { kind: "range", min: low, max: high, step };
}

/** The plain form of a value, or `undefined` if it is not fixed. */
export function fixedValue(value: CapsValue | undefined): FixedValue | undefined {
  if (value?.kind === "scalar") return value.value;
  if (value?.kind !== "array") return undefined;
  const items = value.items.map(fixedValue);
  return items.includes(undefined) ? undefined : (items as FixedValue[]);
}
