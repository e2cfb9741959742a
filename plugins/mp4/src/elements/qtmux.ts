import { defineElement } from "@sdk/flow";
import { INPUTS, IsoMux, PROPERTIES } from "../write/iso-mux.js";

/** Writes QuickTime movies: with its index last, first, or in fragments. */
export class QtMux extends IsoMux {
  static readonly definition = /* @__PURE__ */ defineElement({
    name: "qtmux",
    class: "Codec/Muxer",
    rank: 256,
    description: "Writes QuickTime movies",
    extensions: ["mov"],
    pads: { src: "video/quicktime, variant=apple", ...INPUTS },
    properties: PROPERTIES,
  });

  protected readonly isQuickTime = true;
}
