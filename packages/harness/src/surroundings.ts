import { abortable, defineElement, Element, type ElementDefinition } from "@sdk/flow";

/** Owns the peers of the tested element's pads. */
export class Surroundings extends Element {
  static readonly definition: ElementDefinition = /* @__PURE__ */ defineElement({
    name: "harness",
    class: "Generic",
    description: "Stands in for the neighbours of an element",
    pads: {
      "src_%u": { caps: "ANY", direction: "src", presence: "request" },
      "sink_%u": { caps: "ANY", direction: "sink", presence: "request" },
    },
  });

  /** Data comes only after the start, so the pipeline must not wait for a preroll. */
  override get isLive(): boolean {
    return true;
  }

  /** The test may always act next, even with a push waiting on every pad. These tasks keep that from being a stall. */
  protected override activate(): void {
    for (let n = 0; n <= this.srcPads.length; n++) this.spawn((signal) => abortable(new Promise(() => {}), signal));
  }
}
