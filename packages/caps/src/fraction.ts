/** The greatest common divisor of two integers. */
export function gcd(a: number, b: number): number {
  return b ? gcd(b, a % b) : Math.abs(a);
}

/** An exact ratio, such as a frame rate: in lowest terms, with a positive denominator. */
export class Fraction {
  readonly numerator: number;
  readonly denominator: number;

  /** @throws RangeError unless both parts are integers and the denominator is not 0. */
  constructor(numerator: number, denominator = 1) {
    if (!Number.isSafeInteger(numerator) || !Number.isSafeInteger(denominator) || !denominator) {
      throw new RangeError(`${numerator}/${denominator} is not a valid fraction`);
    }
    const divisor = gcd(numerator, denominator) * Math.sign(denominator);
    this.numerator = numerator / divisor || 0;
    this.denominator = denominator / divisor;
  }

  /** The ratio as a number. */
  valueOf(): number {
    return this.numerator / this.denominator;
  }

  /** The text form, such as `30000/1001`. */
  toString(): string {
    return `${this.numerator}/${this.denominator}`;
  }
}
