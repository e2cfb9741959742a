import { buildHvcC, H265NalType, parseH265Pps, parseH265Sps, parseH265Vps, parseHvcC } from "@sdk/codecs";
import { defineElement } from "@sdk/flow";
import { H265Syntax, isBaseLayer } from "../h265-syntax.js";
import type { NalCodec, UnitKind } from "../nal-codec.js";
import { NalParse } from "../nal-parse.js";

/** By nal_unit_type, from the first that is not a slice. */
const KINDS: readonly UnitKind[] = ["vps", "sps", "pps", "delimiter"];

const H265: NalCodec = {
  mediaType: "video/x-h265",
  formats: ["hvc1", "hev1"],
  setKinds: ["vps", "sps", "pps"],
  headerBytes: 2,
  createSyntax: () => new H265Syntax(),
  kindOf(data, at = 0) {
    const type = (data[at]! >> 1) & 63;
    if (!isBaseLayer(data, at)) return "other";
    return type < H265NalType.Vps ? "slice" : (KINDS[type - H265NalType.Vps] ?? "other");
  },
  // It has the temporal id of its picture, and allows every type of slice.
  delimiter: (slice) => Uint8Array.of(H265NalType.Delimiter << 1, slice[1]!, 0x50),
  parseSet: (kind, unit) => (kind === "sps" ? parseH265Sps : kind === "pps" ? parseH265Pps : parseH265Vps)(unit),
  parseRecord(data) {
    const { lengthSize, vps, sps, pps, sei } = parseHvcC(data);
    return { lengthSize, units: [...vps, ...sps, ...pps, ...sei] };
  },
  buildRecord: (sets, inBand) => buildHvcC({ ...sets, complete: !inBand }),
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
