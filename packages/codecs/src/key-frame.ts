import type { Caps } from "@sdk/caps";
import { codecName, codecType } from "./codec-names.js";
import { isAv1KeyFrame } from "./video/av1-obu.js";
import { isH264KeyFrame } from "./video/h264-slice.js";
import { isH265KeyFrame } from "./video/h265-slice.js";
import { isMpegVideoKeyFrame } from "./video/mpeg-video.js";
import { isMpeg4VisualKeyFrame } from "./video/mpeg4-visual.js";
import { isTheoraKeyFrame } from "./video/theora.js";
import { isVp8KeyFrame, isVp9KeyFrame } from "./video/vpx.js";

const INTRA_ONLY = ["mjpeg", "png", "jpeg2000", "prores", "dnxhd", "dvvideo", "huffyuv", "rawvideo"];

/** Microsoft's variants of MPEG-4 start a frame with its type, which is zero for an intra frame. */
function opensWithZeros(bits: number): (packet: Uint8Array) => boolean {
  return (packet) => packet.length > 0 && packet[0]! >> (8 - bits) === 0;
}

/** A function that tells whether a packet with these caps is a key frame, or undefined if only the container can. */
export function keyFrameTest(caps: Caps): ((packet: Uint8Array) => boolean) | undefined {
  const name = codecName(caps) ?? "";
  if (name === "h264" || name === "hevc") {
    const lengthByte = caps.getBuffer("codec_data")?.[name === "h264" ? 4 : 21] ?? 3;
    const lengthSize = (caps.getString("stream-format") ?? "byte-stream") === "byte-stream" ? 0 : (lengthByte & 3) + 1;
    const test = name === "h264" ? isH264KeyFrame : isH265KeyFrame;
    return (packet) => test(packet, lengthSize);
  }
  if (codecType(caps) !== "video" || INTRA_ONLY.includes(name)) return () => true;
  const tests: Record<string, (packet: Uint8Array) => boolean> = {
    av1: isAv1KeyFrame,
    vp8: isVp8KeyFrame,
    vp9: isVp9KeyFrame,
    mpeg1video: isMpegVideoKeyFrame,
    mpeg2video: isMpegVideoKeyFrame,
    mpeg4: isMpeg4VisualKeyFrame,
    theora: isTheoraKeyFrame,
    msmpeg4v2: opensWithZeros(2),
    msmpeg4v3: opensWithZeros(2),
    wmv1: opensWithZeros(2),
    wmv2: opensWithZeros(1),
  };
  return tests[name];
}
