import { BitReader } from "@sdk/bits";
import { Caps } from "@sdk/caps";
import { hasMagic } from "../magic.js";
import type { AudioFrameHeader } from "./frame-header.js";

const RATES = [0, 8000, 16000, 32000, 0, 0, 11025, 22050, 44100, 0, 0, 12000, 24000, 48000, 96000, 192000];
const CHANNELS = [1, 2, 2, 2, 2, 3, 3, 4, 4, 5, 6, 6, 6, 7, 8, 8];

/** Reads 11 bytes of a DTS core header in 16-bit big-endian form, or gives undefined if there is none. */
export function parseDtsHeader(data: Uint8Array, offset = 0): AudioFrameHeader | undefined {
  if (offset + 11 > data.length || !hasMagic(data, "\x7f\xfe\x80\x01", offset)) return undefined;
  const bits = new BitReader(data.subarray(offset + 4, offset + 11));
  bits.skip(7);
  const blocks = bits.getBits(7) + 1;
  const size = bits.getBits(14) + 1;
  const channels = CHANNELS[bits.getBits(6)];
  const sampleRate = RATES[bits.getBits(4)];
  bits.skip(5 + 5);
  const extension = bits.getBits(4);
  bits.skip(1);
  const lfe = bits.getBits(2) ? 1 : 0;
  if (blocks < 6 || size < 96 || !channels || !sampleRate) return undefined;
  // An extension of type 0 (XCh) adds a rear centre channel.
  return { size, samples: blocks * 32, sampleRate, channels: channels + lfe + (extension === 1 ? 1 : 0) };
}

/** Reads the size of a DTS-HD extension substream from its first 10 bytes, or gives undefined if there is none. */
export function parseDtsExtensionHeader(data: Uint8Array, offset = 0): { size: number } | undefined {
  if (offset + 10 > data.length || !hasMagic(data, "\x64\x58\x20\x25", offset)) return undefined;
  const bits = new BitReader(data.subarray(offset + 5, offset + 10));
  const wide = bits.getBits(3) & 1;
  const headerSize = bits.getBits(wide ? 12 : 8) + 1;
  const size = bits.getBits(wide ? 20 : 16) + 1;
  return headerSize >= 10 && size >= headerSize ? { size } : undefined;
}

/** The caps of DTS frames. They describe the core. */
export function dtsCaps(header: AudioFrameHeader): Caps {
  return Caps.of("audio/x-dts", { framed: true, rate: header.sampleRate, channels: header.channels });
}
