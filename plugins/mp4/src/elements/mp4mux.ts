import { defineElement } from "@sdk/flow";
import { INPUTS, IsoMux, PROPERTIES } from "../write/iso-mux.js";

/** Writes MP4: with its index last, first, or in fragments. */
export class Mp4Mux extends IsoMux {
  static readonly definition = /* @__PURE__ */ defineElement({
    name: "mp4mux",
    class: "Codec/Muxer",
    rank: 256,
    description: "Writes MP4",
    extensions: ["mp4", "m4a", "m4v", "m4b"],
    pads: { src: "video/quicktime, variant=iso", ...INPUTS },
    properties: PROPERTIES,
  });

  protected readonly isQuickTime = false;
}
