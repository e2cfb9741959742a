import { u16be, u32be } from "./fields.js";

/** What the header of a compressed audio frame says. */
export interface Frame {
  /** The name of the typefinder for it. */
  readonly name: string;
  /** In bytes, with the header. In free-format MPEG audio only the padding, as the rest is not written down. */
  readonly length: number;
  /** The fields that stay the same throughout a stream. Each format has values of its own. */
  readonly key: number;
  readonly caps?: string;
  readonly isFreeFormat?: boolean;
}

/** No parser here looks further. */
export const HEADER_SIZE = 12;

/** In kbit/s. ISO/IEC 11172-3, 2.4.2.3 for layers I to III, then ISO/IEC 13818-3 for layer I and for the others. */
const MPEG_BIT_RATES = [
  [0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
  [0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
  [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
  [0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256],
  [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
];
const MPEG_SAMPLE_RATES = [44_100, 48_000, 32_000];
const MPEG_NAMES = ["", "mp1", "mp2", "mp3"];

function mpegAudio(b: Uint8Array, at: number): Frame | undefined {
  const version = (b[at + 1]! >> 3) & 3;
  const layer = 4 - ((b[at + 1]! >> 1) & 3);
  const bitRate = MPEG_BIT_RATES[version === 3 ? layer - 1 : layer === 1 ? 3 : 4]![b[at + 2]! >> 4];
  const baseRate = MPEG_SAMPLE_RATES[(b[at + 2]! >> 2) & 3];
  // MPEG 2.5 has layer III only.
  if (version === 1 || (version === 0 && layer !== 3) || bitRate === undefined || !baseRate) return undefined;
  const sampleRate = baseRate >> (version === 3 ? 0 : version === 2 ? 1 : 2);
  const slotsPerKilobit = layer === 1 ? 12_000 : layer === 3 && version !== 3 ? 72_000 : 144_000;
  const slots = Math.floor((slotsPerKilobit * bitRate) / sampleRate) + ((b[at + 2]! >> 1) & 1);
  // Quiet PCM is full of layer I headers, so these must also keep their bit rate.
  const key = (u16be(b, at + 1) & (layer === 1 ? 0xfefc : 0xfe0c)) | (bitRate ? 0 : 1);
  return { name: MPEG_NAMES[layer]!, length: layer === 1 ? slots * 4 : slots, key, isFreeFormat: bitRate === 0 };
}

/** ISO/IEC 14496-3, 1.A.2.2. */
function adts(b: Uint8Array, at: number): Frame | undefined {
  const length = (u32be(b, at + 2) >> 5) & 0x1fff;
  if (b[at + 1]! < 0xf0 || ((b[at + 2]! >> 2) & 15) > 12 || length < 8) return undefined;
  const caps =
    b[at + 1]! & 8 ? "audio/mpeg, mpegversion=2, stream-format=adts" : "audio/mpeg, mpegversion=4, stream-format=adts";
  return { name: "adts", length, key: u16be(b, at + 1) & 0xf63c, caps };
}

/** ISO/IEC 14496-3, 1.7.2. */
function loas(b: Uint8Array, at: number): Frame | undefined {
  const length = u16be(b, at + 1) & 0x1fff;
  return b[at + 1]! >= 0xe0 && length >= 3 ? { name: "loas", length: length + 3, key: 1 } : undefined;
}

const AC3_BIT_RATES = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 576, 640];
const AC3_SAMPLE_RATES = [48_000, 44_100, 32_000];

/** ATSC A/52, 5.3.1 and annex E. One stream may hold both kinds of frame. */
function ac3(b: Uint8Array, at: number): Frame | undefined {
  const bsid = b[at + 5]! >> 3;
  if (b[at + 1] !== 0x77 || bsid > 16) return undefined;
  const fscod = b[at + 4]! >> 6;
  if (bsid > 10) {
    const length = ((u16be(b, at + 2) & 0x7ff) + 1) * 2;
    return b[at + 2]! >> 6 < 3 && length >= 8 ? { name: "eac3", length, key: 4 + fscod } : undefined;
  }
  const frmsizecod = b[at + 4]! & 63;
  const bitRate = AC3_BIT_RATES[frmsizecod >> 1];
  if (!bitRate || fscod === 3) return undefined;
  const words = Math.floor((bitRate * 96_000) / AC3_SAMPLE_RATES[fscod]!) + (fscod === 1 ? frmsizecod & 1 : 0);
  return { name: "ac3", length: words * 2, key: 4 + fscod };
}

/** ETSI TS 103 190-1, annex G. */
function ac4(b: Uint8Array, at: number): Frame | undefined {
  if ((b[at + 1]! & 0xfe) !== 0x40) return undefined;
  const short = u16be(b, at + 2);
  const length = (short === 0xffff ? 7 + (u32be(b, at + 3) & 0xffffff) : 4 + short) + (b[at + 1]! & 1) * 2;
  return short >= 4 && length < 32_768 ? { name: "ac4", length, key: 2 } : undefined;
}

/** ETSI TS 102 114, 5.3 and 7.5: the core in 16-bit or 14-bit words of either byte order, or an extension substream. */
function dts(b: Uint8Array, at: number): Frame | undefined {
  const sync = u32be(b, at);
  const isSwapped = sync === 0xfe7f0180 || sync === 0xff1f00e8;
  const wordSize = sync === 0x1fffe800 || sync === 0xff1f00e8 ? 14 : 16;
  if (!isSwapped && wordSize === 16 && sync !== 0x7ffe8001 && sync !== 0x64582025) return undefined;
  const bits = (from: number, count: number): number => {
    let value = 0;
    for (let i = from; i < from + count; i++) {
      const bit = Math.floor(i / wordSize) * 16 + (i % wordSize) + 16 - wordSize;
      value = value * 2 + ((b[at + ((bit >> 3) ^ (isSwapped ? 1 : 0))]! >> (7 - (bit & 7))) & 1);
    }
    return value;
  };
  if (sync === 0x64582025) {
    const length = (bits(42, 1) ? bits(55, 20) : bits(51, 16)) + 1;
    return length >= 16 ? { name: "dts", length, key: 3 } : undefined;
  }
  const size = bits(46, 14) + 1;
  const length = wordSize === 16 ? size : Math.floor((size * 8) / 14) * 2;
  return size >= 96 && bits(39, 7) >= 5 ? { name: "dts", length, key: 3 } : undefined;
}

/** Bluetooth A2DP, appendix B. */
function sbc(b: Uint8Array, at: number): Frame | undefined {
  const fields = b[at + 1]!;
  const blocks = (((fields >> 4) & 3) + 1) * 4;
  const mode = (fields >> 2) & 3;
  const subbands = fields & 1 ? 8 : 4;
  const bitpool = b[at + 2]!;
  if (bitpool < 2 || bitpool > Math.min(250, subbands * (mode < 2 ? 16 : 32))) return undefined;
  const sampleBits = blocks * bitpool * (mode === 1 ? 2 : 1) + (mode === 3 ? subbands : 0);
  const length = 4 + (mode === 0 ? subbands / 2 : subbands) + Math.ceil(sampleBits / 8);
  return { name: "sbc", length, key: 0x10000 + u16be(b, at + 1) };
}

/** Parses the header at `at`, if there is one. */
export function frameAt(b: Uint8Array, at: number): Frame | undefined {
  switch (b[at]) {
    case 0xff:
      if (b[at + 1]! < 0xe0) return b[at + 1] === 0x1f ? dts(b, at) : undefined;
      return b[at + 1]! & 6 ? mpegAudio(b, at) : adts(b, at);
    case 0x56:
      return loas(b, at);
    case 0x0b:
      return ac3(b, at);
    case 0xac:
      return ac4(b, at);
    case 0x9c:
      return sbc(b, at);
    case 0x7f:
    case 0xfe:
    case 0x1f:
    case 0x64:
      return dts(b, at);
    default:
      return undefined;
  }
}
