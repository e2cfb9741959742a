import { defineElement } from "@sdk/flow";
import { FrameMux } from "../frame-mux.js";

/** Writes a file of AC-3 or E-AC-3 frames. */
export class Ac3Mux extends FrameMux {
  static readonly definition = defineElement({
    name: "ac3mux",
    class: "Codec/Muxer",
    rank: 256,
    description: "Writes an AC-3 or E-AC-3 file",
    extensions: ["ac3", "eac3", "ec3"],
    pads: { sink: "audio/x-ac3; audio/x-eac3", src: "audio/x-ac3; audio/x-eac3" },
  });
}
