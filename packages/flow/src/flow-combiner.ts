import { FlowReturn } from "./flow-return.js";

/** What a FlowCombiner needs of a pad. */
export interface FlowPad {
  lastFlow: FlowReturn;
}

const isFatal = (flow: FlowReturn): boolean => flow <= FlowReturn.NotNegotiated || flow === FlowReturn.Flushing;

/**
 * Combines the flow of several source pads into the one answer that their element gives upstream.
 *
 * An error or a flush on any pad wins. Otherwise the answer is NotLinked when every pad is unlinked, Eos when every
 * linked pad has ended, and Ok while one pad still takes data. With no pads, it is the flow that was given.
 */
export class FlowCombiner {
  #pads: FlowPad[] = [];
  #last: FlowReturn = FlowReturn.Ok;

  /** Adds a pad to the vote. */
  addPad(pad: FlowPad): void {
    this.#pads.unshift(pad);
  }

  /** Takes a pad out of the vote. */
  removePad(pad: FlowPad): void {
    const index = this.#pads.indexOf(pad);
    if (index >= 0) this.#pads.splice(index, 1);
  }

  /** Removes every pad. */
  clear(): void {
    this.#pads = [];
    this.#last = FlowReturn.Ok;
  }

  /** Sets every pad back to Ok, as after a flush. */
  reset(): void {
    for (const pad of this.#pads) pad.lastFlow = FlowReturn.Ok;
    this.#last = FlowReturn.Ok;
  }

  /** The combined flow, given that `flow` is the newest result of one of the pads. */
  updateFlow(flow: FlowReturn): FlowReturn {
    if (flow !== this.#last) this.#last = isFatal(flow) || this.#pads.length === 0 ? flow : this.#vote();
    return this.#last;
  }

  /** Records `flow` on `pad`, and returns the combined flow. */
  updatePadFlow(pad: FlowPad, flow: FlowReturn): FlowReturn {
    pad.lastFlow = flow;
    return this.updateFlow(flow);
  }

  #vote(): FlowReturn {
    let result: FlowReturn = FlowReturn.NotLinked;
    for (const { lastFlow } of this.#pads) {
      if (isFatal(lastFlow)) return lastFlow;
      if (lastFlow === FlowReturn.NotLinked || result === FlowReturn.Ok) continue;
      result = lastFlow === FlowReturn.Eos ? FlowReturn.Eos : FlowReturn.Ok;
    }
    return result;
  }
}
