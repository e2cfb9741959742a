import type { Finder } from "./finder.js";

/** Every search reads this much first. Signatures that lie further on are compared when their turn comes. */
export const HEAD_SIZE = 512;

/** Picks the typefinders that are worth asking, by one table look-up for each position where some signature starts. */
export class SignatureIndex {
  readonly #finders: readonly Finder[];
  /** Bit sets over `#finders`, so that the order of rank needs no sorting. */
  readonly #always: Int32Array;
  readonly #picked: Int32Array;
  readonly #tables: { position: number; byValue: (number[] | undefined)[] }[] = [];

  /** `finders` are in order of rank. */
  constructor(finders: readonly Finder[]) {
    this.#finders = finders;
    this.#always = new Int32Array((finders.length + 31) >> 5);
    this.#picked = this.#always.slice();
    finders.forEach(({ patterns }, id) => {
      const keys = patterns.length > 0 ? patterns.map((pattern) => pattern.key()) : [undefined];
      for (const key of keys) {
        if (key && key[0] < HEAD_SIZE) this.#add(key[0], key[1], id);
        else this.#always[id >> 5]! |= 1 << id;
      }
    });
  }

  #add(position: number, value: number, id: number): void {
    let table = this.#tables.find((other) => other.position === position);
    if (!table) {
      table = { position, byValue: Array<undefined>(256).fill(undefined) };
      this.#tables.push(table);
    }
    table.byValue[value] = [...(table.byValue[value] ?? []), id];
  }

  /** The typefinders that may match content that starts with `head`, in order of rank. */
  candidates(head: Uint8Array): Finder[] {
    const picked = this.#picked;
    picked.set(this.#always);
    for (const { position, byValue } of this.#tables) {
      const ids = position < head.length ? byValue[head[position]!] : undefined;
      if (ids) for (const id of ids) picked[id >> 5]! |= 1 << id;
    }
    const finders: Finder[] = [];
    for (let word = 0; word < picked.length; word++) {
      for (let bits = picked[word]!; bits !== 0; bits &= bits - 1) {
        finders.push(this.#finders[word * 32 + 31 - Math.clz32(bits & -bits)]!);
      }
    }
    return finders;
  }
}
