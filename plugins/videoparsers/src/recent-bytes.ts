import type { ReportBytes } from "@sdk/flow";

/** The stretches of the input that the current frame lies in, addressed by offset. They may overlap. */
export class RecentBytes {
  readonly #blocks: Uint8Array[] = [];
  readonly #offsets: number[] = [];

  add(offset: number, block: Uint8Array): void {
    this.#blocks.push(block);
    this.#offsets.push(offset);
  }

  /** Lets go of what is not needed to read from `offset` on. */
  dropBefore(offset: number): void {
    const count = this.#indexOf(offset);
    if (count === 0) return;
    this.#blocks.splice(0, count);
    this.#offsets.splice(0, count);
  }

  reportHeld(report: ReportBytes): void {
    for (const block of this.#blocks) report(block);
  }

  /** A view if the range lies in one block, and otherwise a copy. */
  get(from: number, to: number): Uint8Array {
    let index = this.#indexOf(from);
    const first = this.#blocks[index]!;
    const base = this.#offsets[index]!;
    if (to - base <= first.length)
      return from === base && to - from === first.length ? first : first.subarray(from - base, to - base);
    const joined = new Uint8Array(to - from);
    for (let at = from; at < to; index++) {
      const offset = this.#offsets[index]!;
      const piece = this.#blocks[index]!.subarray(at - offset, to - offset);
      joined.set(piece, at - from);
      at += piece.length;
    }
    return joined;
  }

  #indexOf(offset: number): number {
    let index = this.#offsets.length - 1;
    while (index > 0 && this.#offsets[index]! > offset) index--;
    return index;
  }
}
