import { BitReader } from "@sdk/bits";
import { findStartCode } from "@sdk/bytes";
import { Caps } from "@sdk/caps";
import { check, reading } from "../error.js";
import { judgeUnits } from "./nal.js";
import { ratio, type VideoInfo, videoCaps } from "./video-info.js";

const FRAME_RATES = [
  [0, 1],
  [24000, 1001],
  [24, 1],
  [25, 1],
  [30000, 1001],
  [30, 1],
  [50, 1],
  [60000, 1001],
  [60, 1],
] as const;
/** A pixel's height for a width of 10000, by MPEG-1's pel_aspect_ratio. */
const PEL_HEIGHTS = [0, 10000, 6735, 7031, 7615, 8055, 8437, 8935, 9157, 9815, 10255, 10695, 10950, 11575, 12015];
const DISPLAY_ASPECTS = [undefined, undefined, [4, 3], [16, 9], [221, 100]] as const;

/** An MPEG-1 or MPEG-2 sequence header with its extensions (ISO/IEC 13818-2, 6.2.2). */
export interface MpegSequenceHeader extends VideoInfo {
  version: 1 | 2;
  width: number;
  height: number;
  progressive: boolean;
  /** Whether the stream promises to have no B pictures. */
  lowDelay: boolean;
  /** 0 for MPEG-1. */
  profileAndLevel: number;
}

/** Reads the sequence header before the first picture in `data`, or gives undefined if there is none. */
export function parseMpegSequenceHeader(data: Uint8Array): MpegSequenceHeader | undefined {
  const found: { sequence?: BitReader; extension?: BitReader; display?: BitReader } = {};
  for (let at = findStartCode(data); at >= 0 && data[at + 3] !== 0; at = findStartCode(data, at + 3)) {
    const extension = data[at + 3] === 0xb5 ? data[at + 4]! >> 4 : 0;
    const name = data[at + 3] === 0xb3 ? "sequence" : extension === 1 ? "extension" : extension === 2 && "display";
    if (name) found[name] ??= new BitReader(data.subarray(at + 4));
  }
  const { sequence, extension, display } = found;
  return sequence && reading("MPEG video sequence header", () => readSequence(sequence, extension, display));
}

function readSequence(bits: BitReader, extension?: BitReader, display?: BitReader): MpegSequenceHeader {
  const [width, height, aspect] = [bits.getBits(12), bits.getBits(12), bits.getBits(4)];
  const [frames, seconds] = FRAME_RATES[bits.getBits(4)] ?? FRAME_RATES[0];
  check(width && height, "The MPEG video sequence header has no picture size");
  const header: MpegSequenceHeader = {
    version: 1,
    width,
    height,
    progressive: true,
    lowDelay: false,
    profileAndLevel: 0,
  };
  if (!extension) {
    return { ...header, frameRate: ratio(frames, seconds), pixelAspectRatio: ratio(10000, PEL_HEIGHTS[aspect] ?? 0) };
  }
  header.version = 2;
  header.profileAndLevel = extension.getBits(12) & 255;
  header.progressive = extension.getFlag();
  header.width |= (extension.getBits(4) & 3) << 12;
  header.height |= extension.getBits(2) << 12;
  header.lowDelay = (extension.getBits(22) & 1) === 1;
  header.frameRate = ratio(frames * (extension.getBits(2) + 1), seconds * (extension.getBits(5) + 1));
  // The display size is not used: DVDs put a pan-and-scan window there, and mean the aspect ratio for the whole frame.
  const shape = DISPLAY_ASPECTS[aspect];
  header.pixelAspectRatio = shape ? ratio(shape[0] * header.height, shape[1] * header.width) : ratio(1, 1);
  if (display && display.getBits(8) & 1) {
    header.color = {
      primaries: display.getBits(8),
      transfer: display.getBits(8),
      matrix: display.getBits(8),
      fullRange: false,
    };
  }
  return header;
}

/** Whether the first picture in MPEG-1 or MPEG-2 video data is an I picture. */
export function isMpegVideoKeyFrame(frame: Uint8Array): boolean {
  return judgeUnits(frame, 0, (at) => (frame[at] === 0 ? (frame[at + 2]! & 0x38) === 8 : undefined));
}

/** The caps of MPEG-1 or MPEG-2 video frames. */
export function mpegVideoCaps(header: MpegSequenceHeader): Caps {
  return videoCaps(Caps.of("video/mpeg", { mpegversion: header.version, systemstream: false, parsed: true }), header);
}
