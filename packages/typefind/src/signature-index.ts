import type { Finder } from "./finder.js";
import type { TypefinderEntry } from "./manifest.js";

/** Every search reads this much first. Signatures that lie further on are compared when their turn comes. */
export const HEAD_SIZE = 512;

interface Table {
  position: number;
  byValue: (number[] | undefined)[];
}

/** Picks the typefinders that are worth asking, by one table look-up for each position where some signature starts. */
export class SignatureIndex {
  readonly finderAt: (id: number) => Finder;
  /** Bit sets over the entries, so that the order of rank needs no sorting. */
  readonly #always: Int32Array;
  readonly #picked: Int32Array;
  readonly #tables: Table[] = [];

  /** `entries` are in order of rank. This runs at every start of a program, so it does little for each. */
  constructor(entries: readonly Pick<TypefinderEntry, "signatures">[], finderAt: (id: number) => Finder) {
    this.finderAt = finderAt;
    this.#always = new Int32Array((entries.length + 31) >> 5);
    this.#picked = this.#always.slice();
    const byPosition = new Map<number, Table>();
    for (let id = 0; id < entries.length; id++) {
      const { signatures = [] } = entries[id]!;
      let isIndexed = signatures.length > 0;
      for (let i = 0; i < signatures.length; i++) {
        const { offset, hex } = signatures[i]!;
        // The key is the first byte that has no wildcard.
        let digit = 0;
        while (hex[digit] === "?" || hex[digit + 1] === "?") digit += 2;
        const position = offset + digit / 2;
        if (digit >= hex.length || position >= HEAD_SIZE) {
          isIndexed = false;
          continue;
        }
        let table = byPosition.get(position);
        if (!table) byPosition.set(position, (table = { position, byValue: Array(256) }));
        (table.byValue[Number.parseInt(hex.slice(digit, digit + 2), 16)] ??= []).push(id);
      }
      if (!isIndexed) this.#always[id >> 5]! |= 1 << id;
    }
    this.#tables.push(...byPosition.values());
  }

  /** The numbers of the typefinders that may match content that starts with `head`, in order of rank. */
  candidates(head: Uint8Array): number[] {
    const picked = this.#picked;
    picked.set(this.#always);
    for (const { position, byValue } of this.#tables) {
      const ids = position < head.length ? byValue[head[position]!] : undefined;
      if (ids) for (const id of ids) picked[id >> 5]! |= 1 << id;
    }
    const found: number[] = [];
    for (let word = 0; word < picked.length; word++) {
      for (let bits = picked[word]!; bits !== 0; bits &= bits - 1) {
        found.push(word * 32 + 31 - Math.clz32(bits & -bits));
      }
    }
    return found;
  }
}
