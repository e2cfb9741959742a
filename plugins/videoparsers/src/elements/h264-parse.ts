import { buildAvcC, parseAvcC, parseH264Pps, parseH264Sps } from "@sdk/codecs";
import { defineElement } from "@sdk/flow";
import { H264Syntax } from "../h264-syntax.js";
import type { NalCodec, UnitKind } from "../nal-codec.js";
import { NalParse } from "../nal-parse.js";

/** By nal_unit_type. */
const KINDS: readonly UnitKind[] = [
  "other",
  "slice",
  "slice",
  "slice",
  "slice",
  "slice",
  "other",
  "sps",
  "pps",
  "delimiter",
];
/** It allows every type of slice. */
const DELIMITER = /* @__PURE__ */ Uint8Array.of(0x09, 0xf0);

const H264: NalCodec = {
  mediaType: "video/x-h264",
  formats: ["avc", "avc3"],
  setKinds: ["sps", "pps"],
  headerBytes: 1,
  createSyntax: () => new H264Syntax(),
  kindOf: (data, at = 0) => KINDS[data[at]! & 31] ?? "other",
  delimiter: () => DELIMITER,
  parseSet: (kind, unit) => (kind === "sps" ? parseH264Sps(unit) : parseH264Pps(unit)),
  parseRecord(data) {
    const { lengthSize, sps, pps } = parseAvcC(data);
    return { lengthSize, units: [...sps, ...pps] };
  },
  buildRecord: (sets) => buildAvcC(sets),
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
