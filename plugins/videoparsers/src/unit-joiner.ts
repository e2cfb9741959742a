const PREFIX_BYTES = 4;
const SLAB_BYTES = 262_144;

/** Joins NAL units with 4-byte start codes or lengths, with as little copying as it can. */
export class UnitJoiner {
  readonly #annexB: boolean;
  #slab: Uint8Array = new Uint8Array(0);
  #used = 0;

  constructor(annexB: boolean) {
    this.#annexB = annexB;
  }

  /** Copies units into memory that nothing else refers to. */
  join(units: readonly Uint8Array[]): Uint8Array {
    let size = 0;
    for (const unit of units) size += PREFIX_BYTES + unit.length;
    const data = this.#allocate(size);
    let at = 0;
    for (const unit of units) {
      this.#putPrefix(data, at, unit.length);
      data.set(unit, at + PREFIX_BYTES);
      at += PREFIX_BYTES + unit.length;
    }
    return data;
  }

  /**
   * Joins units that are views of `data`, in order, over their old prefixes. The last stays where it is, and the
   * others move up to it. Where there is no room for that, they are copied.
   */
  joinInPlace(data: Uint8Array, units: readonly Uint8Array[]): Uint8Array {
    const start = units[0]!.byteOffset - data.byteOffset - PREFIX_BYTES;
    if (units.length > 1 || start < 0) return this.#closeUp(data, units);
    const { length } = units[0]!;
    this.#putPrefix(data, start, length);
    return data.subarray(start, start + PREFIX_BYTES + length);
  }

  #closeUp(data: Uint8Array, units: readonly Uint8Array[]): Uint8Array {
    const last = units[units.length - 1]!;
    const end = last.byteOffset - data.byteOffset + last.length;
    let start = end;
    for (const unit of units) start -= PREFIX_BYTES + unit.length;
    // Units are moved first to last, which is safe only if none lands on one that has yet to move.
    let at = start;
    for (let i = 0; i < units.length - 1 && start >= 0; i++) {
      at += PREFIX_BYTES + units[i]!.length;
      if (at > units[i + 1]!.byteOffset - data.byteOffset) start = -1;
    }
    if (start < 0) return this.join(units);
    at = start;
    for (const { byteOffset, length } of units) {
      const from = byteOffset - data.byteOffset;
      if (from !== at + PREFIX_BYTES) data.copyWithin(at + PREFIX_BYTES, from, from + length);
      this.#putPrefix(data, at, length);
      at += PREFIX_BYTES + length;
    }
    return data.subarray(start, end);
  }

  #allocate(size: number): Uint8Array {
    if (this.#used + size > this.#slab.length) {
      this.#slab = new Uint8Array(Math.max(size, Math.min(16 * size, SLAB_BYTES)));
      this.#used = 0;
    }
    this.#used += size;
    return this.#slab.subarray(this.#used - size, this.#used);
  }

  #putPrefix(target: Uint8Array, at: number, length: number): void {
    const value = this.#annexB ? 1 : length;
    target[at] = value >>> 24;
    target[at + 1] = value >>> 16;
    target[at + 2] = value >>> 8;
    target[at + 3] = value;
  }
}
