import {
  type AdtsHeader,
  attempt,
  parseAdtsHeader,
  parseLoasHeader,
  parseStreamMuxConfig,
  type StreamMuxConfig,
} from "@sdk/codecs";
import type { Frame, FrameFormat } from "./frame-format.js";

/** A LOAS frame, with the configuration that it holds or inherits. */
export interface LoasFrame extends Frame {
  readonly mux: StreamMuxConfig;
}

/** Room for a StreamMuxConfig with a program config element. */
const LOAS_HEADER_SIZE = 96;

/** AAC in ADTS frames. */
export const adtsFormat: FrameFormat<AdtsHeader> = {
  headerSize: 7,
  proof: 3,
  parse: (data, at) => parseAdtsHeader(data, at),
  matches: (a, b) => a.sampleRate === b.sampleRate,
};

/** Junk that looks like a LOAS header has a configuration that cannot be read. */
function muxConfigOf(frame: Uint8Array): StreamMuxConfig | undefined {
  return attempt(() => parseStreamMuxConfig(frame));
}

/** AAC in LATM, in LOAS frames. Those before the first configuration cannot be decoded, and count as junk. */
export const loasFormat: FrameFormat<LoasFrame> = {
  headerSize: LOAS_HEADER_SIZE,
  proof: 3,
  parse(data, at, previous) {
    const size = parseLoasHeader(data, at)?.size;
    if (!size) return undefined;
    const inherits = data[at + 3]! >= 0x80;
    const mux = inherits ? previous?.mux : muxConfigOf(data.subarray(at, at + Math.min(size, LOAS_HEADER_SIZE)));
    return mux && { size, samples: mux.config.samples * mux.subFrames, sampleRate: mux.config.sampleRate, mux };
  },
  matches: (a, b) => a.sampleRate === b.sampleRate,
};

/** For input whose caps do not say which of the two it is. */
export const adtsOrLoasFormat: FrameFormat<AdtsHeader | LoasFrame> = {
  headerSize: LOAS_HEADER_SIZE,
  proof: 3,
  parse: (data, at, previous) =>
    parseAdtsHeader(data, at) ?? loasFormat.parse(data, at, previous && "mux" in previous ? previous : undefined),
  matches: (a, b) => a.sampleRate === b.sampleRate && "mux" in a === "mux" in b,
};
