import { Caps } from "@sdk/caps";
import { hasMagic, viewOf } from "../magic.js";
import type { AudioFrameHeader } from "./frame-header.js";

const RATES = [44100, 48000, 32000];
/** In kbit/s: MPEG-1 layers I, II and III, then MPEG-2 layer I, then its layers II and III. */
const BITRATES = [
  [0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
  [0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
  [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
  [0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256],
  [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
];

/** The header of an MPEG audio frame. */
export interface MpegAudioHeader extends AudioFrameHeader {
  /** 1, 2, or 3 for MPEG-2.5. */
  version: number;
  layer: number;
  /** In bits per second. */
  bitrate: number;
}

/**
 * Reads the 4 bytes of an MPEG audio header, or gives undefined if there is none.
 * A free-format header does not give its size, and matches only when `freeBitrate` (bits per second) is passed.
 */
export function parseMpegAudioHeader(data: Uint8Array, offset = 0, freeBitrate = 0): MpegAudioHeader | undefined {
  if (offset + 4 > data.length || data[offset] !== 0xff || data[offset + 1]! < 0xe0) return undefined;
  const versionBits = (data[offset + 1]! >> 3) & 3;
  const layer = 4 - ((data[offset + 1]! >> 1) & 3);
  const third = data[offset + 2]!;
  const baseRate = RATES[(third >> 2) & 3];
  if (versionBits === 1 || layer === 4 || !baseRate || third >= 0xf0) return undefined;
  const version = versionBits === 0 ? 3 : 4 - versionBits;
  const bitrate = BITRATES[version === 1 ? layer - 1 : layer === 1 ? 3 : 4]![third >> 4]! * 1000 || freeBitrate;
  if (bitrate === 0) return undefined;
  const sampleRate = baseRate >> (version - 1);
  const samples = layer === 1 ? 384 : layer === 3 && version > 1 ? 576 : 1152;
  const slot = layer === 1 ? 4 : 1;
  const size = (Math.floor((samples * bitrate) / (8 * slot * sampleRate)) + ((third >> 1) & 1)) * slot;
  return { size, samples, sampleRate, channels: data[offset + 3]! >= 0xc0 ? 1 : 2, version, layer, bitrate };
}

/** The caps of MPEG audio frames. */
export function mpegAudioCaps(header: MpegAudioHeader): Caps {
  return Caps.of("audio/mpeg", {
    mpegversion: 1,
    mpegaudioversion: header.version,
    layer: header.layer,
    parsed: true,
    rate: header.sampleRate,
    channels: header.channels,
  });
}

/** What the silent first frame of an MP3 file says of the rest. */
export interface VbrHeader {
  kind: "Xing" | "Info" | "VBRI";
  /** Audio frames after this one. */
  frames?: number;
  /** Bytes in the stream, with this frame. */
  bytes?: number;
  /** For each percent of the duration, the position in 256ths of `bytes`. */
  toc?: Uint8Array;
  encoder?: string;
  /** Samples that the encoder added at the start, as LAME stores them: a decoder adds 529 more. */
  delay?: number;
  /** Samples that the encoder added at the end. */
  padding?: number;
}

/** Reads a Xing, Info (each with LAME's extension) or VBRI header from a whole frame. Audio gives undefined. */
export function parseVbrHeader(frame: Uint8Array): VbrHeader | undefined {
  const header = parseMpegAudioHeader(frame, 0, 1);
  if (header?.layer !== 3) return undefined;
  const view = viewOf(frame);
  if (frame.length >= 54 && hasMagic(frame, "VBRI", 36)) {
    return { kind: "VBRI", bytes: view.getUint32(46), frames: view.getUint32(50) };
  }
  let at = header.version === 1 ? (header.channels === 1 ? 21 : 36) : header.channels === 1 ? 13 : 21;
  const kind = (["Xing", "Info"] as const).find((name) => hasMagic(frame, name, at));
  if (!kind || at + 8 > frame.length) return undefined;
  const flags = frame[at + 7]!;
  at += 8;
  const field = (flag: number, size: number): boolean => (flags & flag) !== 0 && (at += size) <= frame.length;
  const result: VbrHeader = { kind };
  if (field(1, 4)) result.frames = view.getUint32(at - 4);
  if (field(2, 4)) result.bytes = view.getUint32(at - 4);
  if (field(4, 100)) result.toc = frame.subarray(at - 100, at);
  field(8, 4);
  if (at + 24 <= frame.length && ["LAME", "Lavf", "Lavc"].some((name) => hasMagic(frame, name, at))) {
    result.encoder = String.fromCharCode(...frame.subarray(at, at + 9))
      .replace(/[^ -~].*/s, "")
      .trim();
    result.delay = view.getUint16(at + 21) >> 4;
    result.padding = view.getUint16(at + 22) & 0xfff;
  }
  return result;
}
