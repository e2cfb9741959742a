import { type MpegAudioHeader, parseMpegAudioHeader } from "@sdk/codecs";
import type { FrameFormat } from "./frame-format.js";

/** An MPEG audio header. In free format, `bitrate` has been measured. */
export type MpegAudioFrame = MpegAudioHeader & { readonly isFree?: true };

const SMALLEST_FREE_FRAME = 24;

function parse(data: Uint8Array, at: number, previous: MpegAudioFrame | undefined): MpegAudioFrame | undefined {
  if (data[at] !== 0xff) return undefined;
  if (!(data[at + 2]! < 0x10)) return parseMpegAudioHeader(data, at);
  const header = parseMpegAudioHeader(data, at, previous?.isFree ? previous.bitrate : 1);
  return header && { ...header, size: previous?.isFree ? header.size : 0, isFree: true };
}

/** A free-format frame is as long as the distance to the next header, if a third one follows at that distance too. */
function measure(data: Uint8Array): MpegAudioFrame | undefined {
  // At the lowest bit rate, a frame's size is just its padding.
  const { size: padding, samples, sampleRate } = parseMpegAudioHeader(data, 0, 1)!;
  const repeats = (at: number): boolean =>
    data[at] === 0xff && data[at + 1] === data[1] && (data[at + 2]! & 0xfc) === (data[2]! & 0xfc);
  for (let at = SMALLEST_FREE_FRAME, tries = 0; at < data.length / 2 && tries < 8; at++) {
    if (!repeats(at)) continue;
    tries++;
    const bitrate = Math.ceil(((at - padding) * 8 * sampleRate) / samples);
    const [first, second] = [0, at].map((offset) => parseMpegAudioHeader(data, offset, bitrate));
    if (first?.size === at && second && repeats(at + second.size)) return { ...first, isFree: true };
  }
  return undefined;
}

/** MPEG-1, MPEG-2 and MPEG-2.5 audio, layers I to III. The channel mode may change from frame to frame. */
export const mpegAudioFormat: FrameFormat<MpegAudioFrame> = {
  headerSize: 4,
  proof: 4,
  parse,
  measure,
  matches: (a, b) => a.sampleRate === b.sampleRate && a.layer === b.layer,
};
