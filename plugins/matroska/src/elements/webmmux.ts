import { defineElement } from "@sdk/flow";
import { SegmentMux } from "../write/segment-mux.js";

/** Writes WebM: Matroska with only the codecs that browsers play, and no attachments. */
export class WebmMux extends SegmentMux {
  static readonly definition = defineElement({
    name: "webmmux",
    class: "Codec/Muxer",
    rank: 256,
    description: "Writes WebM",
    extensions: ["webm"],
    pads: {
      src: "video/webm; audio/webm",
      "video_%u": { direction: "sink", presence: "request", caps: "video/x-vp8; video/x-vp9; video/x-av1" },
      "audio_%u": { direction: "sink", presence: "request", caps: "audio/x-opus; audio/x-vorbis" },
      "subtitle_%u": {
        direction: "sink",
        presence: "request",
        caps: "application/x-subtitle-vtt",
      },
    },
  });

  protected readonly docType = "webm";
}
