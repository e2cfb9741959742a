/** Mulberry32. Each case has its own, so that it can be replayed without those before it. */
export class Random {
  #state: number;

  constructor(seed: number, index = 0) {
    this.#state = seed;
    this.#state = this.#next() ^ Math.imul(index, 0x9e3779b1);
  }

  /** An integer from 0 up to, but without, `bound`. */
  below(bound: number): number {
    return Math.floor((this.#next() / 2 ** 32) * bound);
  }

  /** As `below`, but each power of two is as likely as the next. */
  small(bound: number): number {
    return Math.floor((bound + 1) ** (this.#next() / 2 ** 32)) - 1;
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)]!;
  }

  bytes(length: number): Buffer {
    return Buffer.from(Uint8Array.from({ length }, () => this.#next()));
  }

  #next(): number {
    this.#state = (this.#state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.#state ^ (this.#state >>> 15), this.#state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return (mixed ^ (mixed >>> 14)) >>> 0;
  }
}
