import { defineElement } from "@sdk/flow";
import { FrameMux } from "../frame-mux.js";

/** Writes an AAC file of ADTS frames. */
export class AdtsMux extends FrameMux {
  static readonly definition = defineElement({
    name: "adtsmux",
    class: "Codec/Muxer",
    rank: 256,
    description: "Writes AAC as an ADTS file",
    extensions: ["aac", "adts"],
    pads: {
      sink: "audio/mpeg, mpegversion={2,4}, stream-format=adts",
      src: "audio/mpeg, mpegversion={2,4}, stream-format=adts",
    },
  });
}
