/** Checks that a value fits its width, and gives the bits to store. */
import { BoundsError, badValue } from "./bounds-error.js";
import { scratch } from "./scratch.js";

export function unsigned(value: number, bits: number): number {
  if (typeof value !== "number" || (value << (32 - bits)) >>> (32 - bits) !== value) throw misfit(value, bits, false);
  return value;
}

export function signed(value: number, bits: number): number {
  if (typeof value !== "number" || (value << (32 - bits)) >> (32 - bits) !== value) throw misfit(value, bits, true);
  return value;
}

export function uint64(value: bigint): DataView {
  if (typeof value !== "bigint" || BigInt.asUintN(64, value) !== value) throw misfit(value, 64, false);
  scratch.setBigUint64(0, value);
  return scratch;
}

export function int64(value: bigint): DataView {
  if (typeof value !== "bigint" || BigInt.asIntN(64, value) !== value) throw misfit(value, 64, true);
  scratch.setBigInt64(0, value);
  return scratch;
}

export function float32(value: number): number {
  if (typeof value !== "number" || (Number.isFinite(value) && !Number.isFinite(Math.fround(value)))) {
    throw notFloat(value, 32);
  }
  scratch.setFloat32(0, value);
  return scratch.getInt32(0);
}

export function float64(value: number): DataView {
  if (typeof value !== "number") throw notFloat(value, 64);
  scratch.setFloat64(0, value);
  return scratch;
}

function misfit(value: unknown, bits: number, isSigned: boolean): BoundsError {
  const span = 1n << BigInt(bits);
  const min = isSigned ? -span / 2n : 0n;
  return badValue(`A ${bits}-bit ${bits === 64 ? "bigint" : "value"}`, value, min, min + span - 1n);
}

function notFloat(value: unknown, bits: number): BoundsError {
  return new BoundsError("bad-value", `A ${bits}-bit float cannot hold ${typeof value} ${String(value)}`);
}
