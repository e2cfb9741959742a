/** One second, in the nanoseconds that all times are given in. */
export const SECOND = 1_000_000_000;

/** One millisecond, in nanoseconds. */
export const MILLISECOND = 1_000_000;

/** `value * numerator / denominator` to the nearest integer, also where the product would pass 2^53. */
export function rescale(value: number, numerator: number, denominator: number): number {
  const whole = Math.floor(value / denominator);
  return whole * numerator + Math.round(((value - whole * denominator) * numerator) / denominator);
}
