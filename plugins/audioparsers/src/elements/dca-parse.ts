import type { Caps } from "@sdk/caps";
import { dtsCaps } from "@sdk/codecs";
import { defineElement } from "@sdk/flow";
import { type DtsFrame, dtsFormat } from "../dts-format.js";
import type { FrameFormat } from "../frame-format.js";
import { FrameParse } from "../frame-parse.js";

/** Cuts DTS into packets: a core frame and its extension substreams. */
export class DcaParse extends FrameParse<DtsFrame> {
  static readonly definition = defineElement({
    name: "dcaparse",
    class: "Codec/Parser/Audio",
    rank: 256,
    description: "Cuts DTS into frames",
    pads: { sink: "audio/x-dts", src: "audio/x-dts, framed=true" },
  });

  protected get format(): FrameFormat<DtsFrame> {
    return dtsFormat;
  }

  protected describe(_packet: Uint8Array, frame: DtsFrame): Caps {
    const { packing } = frame;
    const caps = dtsCaps(frame);
    return packing ? caps.with({ depth: packing.depth, endianness: packing.isLittleEndian ? 1234 : 4321 }) : caps;
  }
}
