/** Throws unless `value` is an integer from `min` to `max`. */
export function checkInteger(what: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new RangeError(`${what} must be an integer from ${min} to ${max}, not ${value}`);
}

/** The smallest power of two that is at least `value`, for values from 1 to 2^30. */
export function powerOfTwo(value: number): number {
  return 1 << (32 - Math.clz32(value - 1));
}
