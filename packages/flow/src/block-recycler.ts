import type { Element } from "./element.js";

/** Is told of bytes that an element will still read, or has not yet passed on. */
export type ReportBytes = (bytes: Uint8Array) => void;

/** Blocks that stay in use for longer than this many others are left to the garbage collector. */
const MAX_LENT = 32;

/** Reports what `element` and everything after it holds. False if one of them cannot tell. */
function reportFrom(element: Element, report: ReportBytes, seen: Set<Element>): boolean {
  if (seen.has(element)) return true;
  seen.add(element);
  const { exposed, hooks } = element.lifecycle;
  if (exposed || !hooks.reportHeld(report)) return false;
  for (const { peer } of element.srcPads) if (peer && !reportFrom(peer.element, report, seen)) return false;
  return true;
}

/**
 * Hands out blocks of memory for an element to push views of, and hands them out again once nothing holds those views.
 * New memory costs a page fault for every 4 kB, which is more than it costs to fill it.
 *
 * Nothing is released by hand: the recycler asks the elements, through `reportHeld`. Where one of them cannot tell,
 * or a probe has seen the buffers, no block is reused.
 */
export class BlockRecycler {
  readonly #allocate: () => Uint8Array;
  readonly #holder: Element | ((report: ReportBytes) => void);
  readonly #idle: Uint8Array[] = [];
  #lent: Uint8Array[] = [];

  /**
   * `holder` is the element that pushes the views or, if they are never pushed, a function that reports them.
   * `allocate` makes a block, which must have an ArrayBuffer to itself.
   */
  constructor(holder: Element | ((report: ReportBytes) => void), allocate: () => Uint8Array) {
    this.#holder = holder;
    this.#allocate = allocate;
  }

  /**
   * A block with whatever bytes its last user left, or undefined if blocks cannot be reused in this pipeline.
   * The block that was taken last counts as held, so that what is in it can be carried over to this one.
   */
  take(): Uint8Array | undefined {
    if (this.#idle.length === 0 && !this.#reclaim()) return undefined;
    const block = this.#idle.pop() ?? this.#allocate();
    if (this.#lent.push(block) > MAX_LENT) this.#lent.shift();
    return block;
  }

  #reclaim(): boolean {
    const held = new Set([this.#lent.at(-1)?.buffer]);
    const lent = this.#lent;
    this.#lent = [];
    let last: ArrayBufferLike | undefined;
    const report: ReportBytes = ({ buffer }) => {
      if (buffer !== last) held.add((last = buffer));
    };
    if (typeof this.#holder === "function") this.#holder(report);
    else if (!reportFrom(this.#holder, report, new Set())) return false;
    for (const block of lent) (held.has(block.buffer) ? this.#lent : this.#idle).push(block);
    return true;
  }
}
