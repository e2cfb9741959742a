import { BoundsError } from "@sdk/bytes";

export function checkInteger(what: string, value: number, min: number, max: number): void {
  if (!(Number.isInteger(value) && value >= min && value <= max)) throw outside(what, value, min, max);
}

export function checkBigint(what: string, value: bigint, min: bigint, max: bigint): void {
  if (!(typeof value === "bigint" && value >= min && value <= max)) throw outside(what, value, min, max);
}

function outside(what: string, value: unknown, min: number | bigint, max: number | bigint): BoundsError {
  const kind = typeof min === "bigint" ? "a bigint" : "an integer";
  const limits = max === Infinity ? `of ${min} or more` : `from ${min} to ${max}`;
  return new BoundsError("bad-value", `${what} must be ${kind} ${limits}, not ${typeof value} ${String(value)}`);
}
