import type { Signature } from "./typefinder.js";

/** A signature, decoded when it is first compared. */
export class Pattern {
  readonly offset: number;
  readonly length: number;
  readonly probability: number;
  readonly #hex: string;
  /** A mask in the high byte and a value in the low byte, for each byte of the signature. */
  #cells: number[] | undefined;

  constructor({ offset, hex, probability }: Signature) {
    this.offset = offset;
    this.length = hex.length >> 1;
    this.probability = probability;
    this.#hex = hex;
  }

  matches(bytes: Uint8Array, at: number): boolean {
    if (at + this.length > bytes.length) return false;
    this.#cells ??= (this.#hex.match(/../g) ?? []).map((pair) =>
      Number.parseInt(pair.replace(/[^?]/g, "f").concat(pair).replaceAll("?", "0"), 16),
    );
    const cells = this.#cells;
    for (let i = 0; i < cells.length; i++) {
      if ((bytes[at + i]! & (cells[i]! >> 8)) !== (cells[i]! & 0xff)) return false;
    }
    return true;
  }
}
