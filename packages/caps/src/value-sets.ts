// A value stands for a set of fixed values. These are the operations on such sets.
import { Fraction, gcd } from "./fraction.js";
import { type CapsValue, compare, type Range, type Scalar, type ScalarValue, scalar, toValue } from "./value.js";

function isInteger({ type }: ScalarValue): boolean {
  return type === "int" || type === "gint64";
}

/** The multiple of `step` nearest to an integer, looking up (1) or down (-1), and at least `skip` away. */
function snap(from: ScalarValue, step: number, direction: 1 | -1, skip = 0): ScalarValue {
  const stride = BigInt(step * direction);
  const start = BigInt(from.value as number) + BigInt(skip);
  const value = start + ((stride - (start % stride)) % stride);
  return scalar(from.type, from.type === "int" ? Number(value) : value);
}

function sameScalar(a: ScalarValue, b: ScalarValue): boolean {
  if (a.type !== b.type) return false;
  if (a.type === "fraction") return compare(a, b) === 0;
  if (a.type !== "buffer") return a.value === b.value || Object.is(a.value, b.value);
  const [x, y] = [a.value as Uint8Array, b.value as Uint8Array];
  return x.length === y.length && x.every((byte, i) => byte === y[i]);
}

function contains(set: CapsValue, item: ScalarValue): boolean {
  if (set.kind === "scalar") return sameScalar(set, item);
  if (set.kind !== "range") return set.kind === "list" && set.items.some((choice) => contains(choice, item));
  if (set.min.type !== item.type || !(compare(set.min, item) <= 0 && compare(item, set.max) <= 0)) return false;
  return set.step === 1 || compare(snap(item, set.step, 1), item) === 0;
}

/** The alternatives that a value offers, with lists flattened. */
function choices(value: CapsValue): CapsValue[] {
  return value.kind === "list" ? value.items.flatMap(choices) : [value];
}

function intersectRanges(a: Range, b: Range): CapsValue | undefined {
  if (a.min.type !== b.min.type) return undefined;
  const step = (a.step / gcd(a.step, b.step)) * b.step;
  let min = compare(a.min, b.min) < 0 ? b.min : a.min;
  let max = compare(a.max, b.max) > 0 ? b.max : a.max;
  if (step > 1) [min, max] = [snap(min, step, 1), snap(max, step, -1)];
  const order = compare(min, max);
  return order < 0 ? { kind: "range", min, max, step } : order ? undefined : min;
}

/** What two values have in common, in the order of the first, or `undefined` if nothing. */
export function intersectValues(a: CapsValue, b: CapsValue): CapsValue | undefined {
  if (a.kind === "scalar") return contains(b, a) ? a : undefined;
  if (b.kind === "scalar") return contains(a, b) ? b : undefined;
  if (a.kind === "list" || b.kind === "list") {
    const items: CapsValue[] = [];
    const offered = choices(b);
    for (const x of choices(a)) {
      for (const y of offered) {
        const common = intersectValues(x, y);
        if (common && !items.some((item) => isSubset(common, item) && isSubset(item, common))) items.push(common);
      }
    }
    return items.length > 1 ? { kind: "list", items } : items[0];
  }
  if (a.kind === "range" || b.kind === "range") {
    return a.kind === b.kind ? intersectRanges(a as Range, b as Range) : undefined;
  }
  const items = a.items.map((item, i) => b.items[i] && intersectValues(item, b.items[i]));
  if (items.length !== b.items.length || items.includes(undefined)) return undefined;
  return { kind: "array", items: items as CapsValue[] };
}

/** Walks up a range, hopping from each piece of `set` to one that carries on from it. */
function isCovered(whole: Range, set: CapsValue): boolean {
  const pieces = choices(set);
  const integers = isInteger(whole.min);
  let next = whole.min;
  for (let hop = 0; hop <= pieces.length; hop++) {
    let reach: ScalarValue | undefined;
    for (const piece of pieces) {
      if (!contains(piece, next)) continue;
      const end = piece.kind === "range" && whole.step % piece.step === 0 ? piece.max : next;
      if (!reach || compare(end, reach) > 0) reach = end;
    }
    if (!reach) return false;
    if (compare(reach, whole.max) >= 0) return true;
    next = integers ? snap(reach, whole.step, 1, 1) : reach;
  }
  return false;
}

/** Whether `b` allows everything that `a` does. */
export function isSubset(a: CapsValue, b: CapsValue): boolean {
  if (a.kind === "scalar") return contains(b, a);
  if (a.kind === "range") return isCovered(a, b);
  if (a.kind === "list") return a.items.every((item) => isSubset(item, b));
  return choices(b).some(
    (other) =>
      other.kind === "array" &&
      other.items.length === a.items.length &&
      a.items.every((item, i) => isSubset(item, other.items[i]!)),
  );
}

function nearestIn(set: Range, wanted: Scalar): ScalarValue {
  const { min, max, step } = set;
  const target = Number(wanted);
  if (!(target > Number(min.value))) return min;
  if (target >= Number(max.value)) return max;
  if (min.type === "double") return scalar("double", target);
  if (isInteger(min)) return snap(scalar(min.type, Math.round(target / step) * step), step, 1);
  return scalar("fraction", typeof wanted === "object" ? wanted : new Fraction(Math.round(target * 1e6), 1e6));
}

/** One fixed value from the set: the nearest to `wanted`, or else the first. An empty list has none. */
export function fixateValue(value: CapsValue, wanted?: Scalar): CapsValue {
  if (value.kind === "scalar") return value;
  if (value.kind === "range") return nearestIn(value, wanted ?? NaN);
  const items = value.items.map((item) => fixateValue(item, wanted));
  if (value.kind === "array") return { kind: "array", items };
  const distance = (item: CapsValue): number => {
    if (wanted === undefined || item.kind !== "scalar") return Infinity;
    if (isSubset(item, toValue(wanted))) return -1;
    const gap = typeof item.value === "string" ? NaN : Math.abs(Number(item.value) - Number(wanted));
    return gap >= 0 ? gap : Infinity;
  };
  return items.reduce((best, item) => (distance(item) < distance(best) ? item : best), items[0] ?? value);
}
