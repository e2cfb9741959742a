import type { Element, MediaBuffer } from "@sdk/flow";

/** Does to an element's input what a BlockRecycler upstream may: it overwrites all that the element does not report. */
export class Overwriter {
  readonly #element: Element;
  #lent: Uint8Array[] = [];

  constructor(element: Element) {
    this.#element = element;
  }

  /** Called when a push has settled. Each buffer must have its memory to itself. */
  afterPush(buffers: readonly MediaBuffer[]): void {
    // The suite stands in for the pipeline, which may use the element's protected members.
    if (!this.#element["reportsHeld"]) return;
    const held = new Set<ArrayBufferLike>();
    this.#element["reportHeld"](({ buffer }) => void held.add(buffer));
    const lent = [...this.#lent, ...buffers.map(({ data }) => data)];
    this.#lent = lent.filter(({ buffer }) => held.has(buffer));
    for (const data of lent) if (!held.has(data.buffer)) data.fill(0xa5);
  }
}
