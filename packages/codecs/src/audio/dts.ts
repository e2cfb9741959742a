import { BitReader } from "@sdk/bits";
import { Caps } from "@sdk/caps";
import { attempt } from "../error.js";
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

const SUBSTREAM_RATES = [
  8000, 16000, 32000, 64000, 128000, 22050, 44100, 88200, 176400, 352800, 12000, 24000, 48000, 96000, 192000, 384000,
];

/**
 * Describes the first asset of the extension substream that `data` starts with (ETSI TS 102 114, 7.5), for a stream
 * with no core. Gives undefined if this frame leaves the description out.
 */
export function parseDtsSubstreamHeader(data: Uint8Array): AudioFrameHeader | undefined {
  const size = parseDtsExtensionHeader(data)?.size;
  if (!size) return undefined;
  return attempt(() => {
    const bits = new BitReader(data.subarray(5));
    const index = bits.getBits(2);
    const sizeBits = bits.getBits(1) ? 20 : 16;
    bits.skip(2 * sizeBits - 8);
    const clock = bits.getBits(1) ? [32000, 44100, 48000][bits.getBits(2)] : undefined;
    if (!clock) return undefined;
    const ticks = 512 * (bits.getBits(3) + 1);
    if (bits.getBits(1)) bits.skip(36);
    const [presentations, assets] = [bits.getBits(3) + 1, bits.getBits(3) + 1];
    let active = 0;
    for (let n = presentations * (index + 1); n > 0; n--) active += bits.getBits(1);
    bits.skip(8 * active);
    if (bits.getBits(1)) {
      bits.skip(2);
      const maskBits = 4 * (bits.getBits(2) + 1);
      bits.skip(maskBits * (bits.getBits(2) + 1));
    }
    bits.skip(assets * sizeBits + 9 + 3);
    if (bits.getBits(1)) bits.skip(4);
    if (bits.getBits(1)) bits.skip(24);
    if (bits.getBits(1)) bits.skip(8 * (bits.getBits(10) + 1));
    bits.skip(5);
    const sampleRate = SUBSTREAM_RATES[bits.getBits(4)]!;
    return { size, samples: Math.round((ticks * sampleRate) / clock), sampleRate, channels: bits.getBits(8) + 1 };
  });
}
