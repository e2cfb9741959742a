import { H264NalType } from "@sdk/codecs";
import { defineElement } from "@sdk/flow";
import { H264Syntax } from "../h264-syntax.js";
import { type NalCodec, NalParse } from "../nal-parse.js";

const H264: NalCodec = {
  mediaType: "video/x-h264",
  formats: ["avc", "avc3"],
  createSyntax: () => new H264Syntax(),
  isDelimiter: (data, at) => (data[at]! & 31) === H264NalType.Delimiter,
};

/** Cuts H.264 into frames, describes it, and converts between start codes and lengths. */
export class H264Parse extends NalParse {
  static readonly definition = defineElement({
    name: "h264parse",
    class: "Codec/Parser/Video",
    rank: 256,
    description: "Frames, describes and converts H.264",
    pads: { sink: "video/x-h264", src: "video/x-h264, stream-format={ byte-stream, avc, avc3 }, alignment=au" },
  });
  protected readonly codec: NalCodec = H264;
}
