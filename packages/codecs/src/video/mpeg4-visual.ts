import { BitReader } from "@sdk/bits";
import { findStartCode } from "@sdk/bytes";
import { Caps } from "@sdk/caps";
import { attempt, reading } from "../error.js";
import { judgeUnits } from "./nal.js";
import { ratio, type VideoInfo, videoCaps } from "./video-info.js";
import { ASPECTS } from "./vui.js";

/** The headers of MPEG-4 Visual, up to the video object layer's size (ISO/IEC 14496-2, 6.2.3). */
export interface Mpeg4VisualConfig extends VideoInfo {
  profileAndLevel?: number;
  /** The bytes before the first GOV or VOP, which are the stream's `codec_data`. */
  headers: Uint8Array;
}

function readLayer(bits: BitReader): VideoInfo {
  bits.skip(9);
  if (bits.getFlag()) bits.skip(7);
  const aspect = bits.getBits(4);
  const [across, down] = aspect === 15 ? [bits.getBits(8), bits.getBits(8)] : aspect < 6 ? ASPECTS[aspect]! : [0, 0];
  const pixelAspectRatio = ratio(across, down);
  if (bits.getFlag() && bits.getBits(4) & 1) bits.skip(79);
  const rectangular = bits.getBits(2) === 0;
  if (!rectangular) return { pixelAspectRatio };
  const resolution = (bits.getBits(18) >> 1) & 0xffff;
  const increment = bits.getFlag() ? bits.getBits(Math.max(32 - Math.clz32(resolution - 1), 1)) : 0;
  return {
    pixelAspectRatio,
    frameRate: ratio(resolution, increment),
    width: bits.getBits(14) & 0x1fff,
    height: bits.getBits(14) & 0x1fff,
  };
}

/** Reads the headers that open `data`, or gives undefined if no video object layer is among them. */
export function parseMpeg4VisualConfig(data: Uint8Array): Mpeg4VisualConfig | undefined {
  let profileAndLevel: number | undefined;
  let layer: Uint8Array | undefined;
  let at = findStartCode(data);
  for (; at >= 0 && data[at + 3] !== 0xb3 && data[at + 3] !== 0xb6; at = findStartCode(data, at + 3)) {
    if (data[at + 3] === 0xb0) profileAndLevel = data[at + 4];
    else if (data[at + 3]! >> 4 === 2) layer ??= data.subarray(at + 4);
  }
  if (!layer) return undefined;
  const bits = new BitReader(layer);
  const info = reading("MPEG-4 video object layer", () => readLayer(bits));
  return { ...info, profileAndLevel, headers: at < 0 ? data : data.subarray(0, at) };
}

/** Whether the first VOP in MPEG-4 Visual data is an I-VOP. */
export function isMpeg4VisualKeyFrame(frame: Uint8Array): boolean {
  return judgeUnits(frame, 0, (at) => (frame[at] === 0xb6 ? frame[at + 1]! < 64 : undefined));
}

/** The caps of MPEG-4 Visual, from its headers or a frame that opens with them. */
export function mpeg4VisualCaps(data?: Uint8Array): Caps {
  const config = data && attempt(() => parseMpeg4VisualConfig(data));
  return videoCaps(
    Caps.of("video/mpeg", { mpegversion: 4, systemstream: false, codec_data: config?.headers }),
    config ?? {},
  );
}
