import { H265NalType } from "@sdk/codecs";
import { defineElement } from "@sdk/flow";
import { H265Syntax, isBaseLayer } from "../h265-syntax.js";
import { type NalCodec, NalParse } from "../nal-parse.js";

const H265: NalCodec = {
  mediaType: "video/x-h265",
  formats: ["hvc1", "hev1"],
  createSyntax: () => new H265Syntax(),
  isDelimiter: (data, at) => ((data[at]! >> 1) & 63) === H265NalType.Delimiter && isBaseLayer(data, at),
};

/** Cuts H.265 into frames, describes it, and converts between start codes and lengths. */
export class H265Parse extends NalParse {
  static readonly definition = defineElement({
    name: "h265parse",
    class: "Codec/Parser/Video",
    rank: 256,
    description: "Frames, describes and converts H.265",
    pads: { sink: "video/x-h265", src: "video/x-h265, stream-format={ byte-stream, hvc1, hev1 }, alignment=au" },
  });
  protected readonly codec: NalCodec = H265;
}
