import { BitReader } from "@sdk/bits";
import type { Caps } from "@sdk/caps";
import {
  attempt,
  av1Caps,
  codecCaps,
  h264Caps,
  h265Caps,
  keyFrameCaps,
  mpeg4VisualCaps,
  parseVp8FrameHeader,
  unknownCaps,
  type VideoInfo,
  videoCaps,
  videoInfo,
  vp8Caps,
  vp9Caps,
} from "@sdk/codecs";
import type { Unit } from "./tag-body.js";

type Size = readonly [width: number | undefined, height: number | undefined];

/** Some writers leave out the version and flags that open a vpcC. */
const fullVpcC = (data: Uint8Array): Uint8Array => (data.length === 8 ? Uint8Array.of(1, 0, 0, 0, ...data) : data);

const FROM_CONFIG: Readonly<Record<string, (config: Uint8Array) => Caps>> = {
  h264: h264Caps,
  hevc: h265Caps,
  av1: av1Caps,
  mpeg4: mpeg4VisualCaps,
  vp8: (config) => vp8Caps(fullVpcC(config)),
  vp9: (config) => vp9Caps(fullVpcC(config)),
};

const SORENSON_SIZES: readonly Size[] = [
  [352, 288],
  [176, 144],
  [128, 96],
  [320, 240],
  [160, 120],
];

/** The size that a key frame gives, for the codecs whose configuration does not. */
function frameSize({ codec, data, flags }: Unit): Size | undefined {
  const bits = new BitReader(data);
  if (codec === "flv1") {
    bits.pos = 30;
    const code = bits.getBits(3);
    return code < 2 ? [bits.getBits(8 << code), bits.getBits(8 << code)] : SORENSON_SIZES[code - 2];
  }
  if (codec.startsWith("flashsv")) return [bits.getBits(16) & 0xfff, bits.getBits(16) & 0xfff];
  if (codec === "vp8") {
    const { width, height } = parseVp8FrameHeader(data);
    return [width, height];
  }
  if (!codec.startsWith("vp6")) return undefined;
  if (codec === "vp6a") bits.pos = 24;
  const start = bits.getBits(16);
  // The offset of the second partition is there if the streams are separate or the profile is the simple one.
  if (start & 0x100 || (start & 6) === 0) bits.getBits(16);
  const [rows, columns] = [bits.getBits(8), bits.getBits(8)];
  return [Math.max(0, columns * 16 - (flags >> 4)), Math.max(0, rows * 16 - (flags & 15))];
}

/** The caps for a video frame, or undefined if they need a configuration that has not come. */
export function describeVideo(frame: Unit, config: Uint8Array | undefined, declared: VideoInfo): Caps | undefined {
  const { codec } = frame;
  const configured = config && FROM_CONFIG[codec]?.(config);
  if (!configured && (codec === "h264" || codec === "hevc")) return undefined;
  let caps = configured ?? codecCaps(codec)?.with({ codec_data: config }) ?? unknownCaps("video", codec.slice(1));
  if (codec.startsWith("vp6")) caps = caps.with({ codec_data: Uint8Array.of(frame.flags) });
  const [width, height] = (frame.key && attempt(() => frameSize(frame))) || [];
  const own = videoInfo(keyFrameCaps(configured && codec === "vp9" ? vp9Caps() : caps, frame.data));
  return videoCaps(keyFrameCaps(caps, frame.data), {
    width: width || own.width || declared.width,
    height: height || own.height || declared.height,
    frameRate: declared.frameRate,
  });
}
