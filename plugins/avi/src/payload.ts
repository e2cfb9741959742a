import type { Caps } from "@sdk/caps";
import {
  type AudioFrameParser,
  adtsCaps,
  attempt,
  audioFrameParser,
  buildAnnexB,
  codecName,
  keyFrameCaps,
  parseAdtsHeader,
  parseAvcC,
  parseHvcC,
  parseLengthPrefixed,
} from "@sdk/codecs";

/** What the chunks of a stream hold. */
export interface Payload {
  readonly caps: Caps;
  readonly needsParser: boolean;
  /** Finds frames, for audio whose chunks need not start with one. */
  readonly parseFrame?: AudioFrameParser | undefined;
  /** Changes a chunk into the form that the caps describe. */
  readonly convert?: (chunk: Uint8Array) => Uint8Array;
}

/** Whether the stream's first chunk is needed to complete these caps. */
export const needsFirstChunk = (caps: Caps): boolean => /^(mpeg4|vp9|av1|aac)$/.test(codecName(caps) ?? "");

/** AVI has no presentation times, and a parser works them out only from a byte stream, so the MP4 form becomes one. */
function asByteStream(caps: Caps, record: Uint8Array): Payload {
  const config = caps.name === "video/x-h264" ? { vps: [], ...parseAvcC(record) } : parseHvcC(record);
  const sets = buildAnnexB([...config.vps, ...config.sps, ...config.pps]);
  return {
    caps: caps.with({ "stream-format": "byte-stream", codec_data: sets }).without("alignment"),
    needsParser: true,
    convert: (chunk) => {
      const hasStartCode = chunk[0] === 0 && chunk[1] === 0 && chunk[2] === 0 && chunk[3] === 1;
      return (!hasStartCode && attempt(() => buildAnnexB(parseLengthPrefixed(chunk, config.lengthSize)))) || chunk;
    },
  };
}

/** Works out the payload from the caps of the stream's format, and its first chunk if that was found. */
export function describePayload(caps: Caps, first: Uint8Array | undefined): Payload {
  const codec = codecName(caps) ?? "";
  if (/^(h264|hevc)$/.test(codec) && caps.getString("stream-format") !== "byte-stream") {
    return asByteStream(caps, caps.getBuffer("codec_data")!);
  }
  if (/^(h264|hevc|mpeg[12]video)$/.test(codec)) return { caps, needsParser: true };
  const adts = codec === "aac" && first && parseAdtsHeader(first, 0);
  if (adts) return { caps: adtsCaps(adts).without("framed"), needsParser: true, parseFrame: parseAdtsHeader };
  const parseFrame = audioFrameParser(caps);
  return {
    caps: first ? keyFrameCaps(caps, first) : caps,
    needsParser: !!parseFrame || codec === "aac_latm",
    parseFrame,
  };
}

/** The offset of the first frame that starts in a chunk, or -1. The next header confirms it, if that is in the chunk. */
export function firstFrameIn(chunk: Uint8Array, parseFrame: AudioFrameParser): number {
  let unconfirmed = -1;
  for (let at = 0; at < chunk.length; at++) {
    const size = parseFrame(chunk, at)?.size;
    if (!size) continue;
    if (at + size === chunk.length || parseFrame(chunk, at + size)) return at;
    if (unconfirmed < 0 && at + size + 16 > chunk.length) unconfirmed = at;
  }
  return unconfirmed;
}
