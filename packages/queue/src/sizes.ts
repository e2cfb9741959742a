/** Throws unless `value` is an integer from `min` to `max`. */
export function checkInteger(what: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new RangeError(`${what} must be an integer from ${min} to ${max}, not ${value}`);
}

/** The smallest power of two that is at least `value`, for values from 1 to 2^30. */
export function powerOfTwo(value: number): number {
  return 1 << (32 - Math.clz32(value - 1));
}

/** Throws unless `duration` can be added to a level and taken off again. */
export function checkDuration(duration: number): number {
  if (Number.isFinite(duration) && duration >= 0) return duration;
  throw new RangeError(`duration must be a finite number that is not negative, not ${duration}`);
}
