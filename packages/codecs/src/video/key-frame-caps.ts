import type { Caps } from "@sdk/caps";
import { codecName } from "../codec-names.js";
import { attempt } from "../error.js";
import { av1Caps, buildAv1C } from "./av1.js";
import { mpeg4VisualCaps } from "./mpeg4-visual.js";
import { videoCaps, videoInfo } from "./video-info.js";
import { buildVpcC, isVp9KeyFrame, parseVp9FrameHeader, vp9Caps, vpxConfig } from "./vpx.js";

/**
 * Completes the caps of AV1, VP9 or MPEG-4 Visual from a key frame, for a container that stores no configuration.
 * What `caps` say of the picture wins. Any other codec or frame leaves them as they are.
 */
export function keyFrameCaps(caps: Caps, frame: Uint8Array): Caps {
  if (caps.has("codec_data")) return caps;
  const [name, info] = [codecName(caps), videoInfo(caps)];
  const found = attempt(() => {
    if (name === "av1") return av1Caps(buildAv1C(frame));
    if (name === "mpeg4") return mpeg4VisualCaps(frame);
    if (name !== "vp9" || !isVp9KeyFrame(frame)) return undefined;
    const header = parseVp9FrameHeader(frame);
    return videoCaps(vp9Caps(buildVpcC(vpxConfig(header, info))), { width: header.width, height: header.height });
  });
  return found ? videoCaps(found, info) : caps;
}
