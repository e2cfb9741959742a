const RATES = [0, 88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000];
const DEPTHS = [0, 8, 12, undefined, 16, 20, 24, 32];

function crcTable(polynomial: number, width: number): Uint16Array {
  return Uint16Array.from({ length: 256 }, (_, byte) => {
    let crc = byte << (width - 8);
    for (let i = 0; i < 8; i++) crc = ((crc << 1) ^ (crc >> (width - 1) ? polynomial : 0)) & ((1 << width) - 1);
    return crc;
  });
}
/** Made on first use, as most programs that load this file never check a frame. */
let crc8: Uint16Array | undefined;
let crc16: Uint16Array | undefined;

/** The CRC-8 that ends a FLAC frame header. */
export function flacCrc8(data: Uint8Array, start = 0, end: number = data.length): number {
  const table = (crc8 ??= crcTable(0x07, 8));
  let crc = 0;
  for (let i = start; i < end; i++) crc = table[crc ^ data[i]!]!;
  return crc;
}

/** The CRC-16 that ends a FLAC frame. Over a whole frame it is 0. Pass an earlier result as `crc` to continue it. */
export function flacCrc16(data: Uint8Array, start = 0, end: number = data.length, crc = 0): number {
  const table = (crc16 ??= crcTable(0x8005, 16));
  for (let i = start; i < end; i++) crc = ((crc & 255) << 8) ^ table[(crc >> 8) ^ data[i]!]!;
  return crc;
}

/** The header of a FLAC frame (RFC 9639, 9.1). A `sampleRate` or `bitDepth` of 0 defers to STREAMINFO. */
export interface FlacFrameHeader {
  headerSize: number;
  samples: number;
  sampleRate: number;
  channels: number;
  bitDepth: number;
  variableBlockSize: boolean;
  /** The number of the first sample if the block size is variable, and else of the frame. */
  number: number;
}

/** Reads a FLAC frame header of 6 to 16 bytes, or gives undefined if there is none or its CRC is wrong. */
export function parseFlacFrameHeader(data: Uint8Array, offset = 0): FlacFrameHeader | undefined {
  if (offset + 6 > data.length || data[offset] !== 0xff || (data[offset + 1]! & 0xfe) !== 0xf8) return undefined;
  const sizeCode = data[offset + 2]! >> 4;
  const rateCode = data[offset + 2]! & 15;
  const layout = data[offset + 3]! >> 4;
  const bitDepth = DEPTHS[(data[offset + 3]! >> 1) & 7];
  if (sizeCode === 0 || rateCode === 15 || layout > 10 || bitDepth === undefined || data[offset + 3]! & 1)
    return undefined;
  let at = offset + 4;
  const ones = Math.clz32(~(data[at]! << 24));
  if (ones === 1 || ones > 7) return undefined;
  let number = data[at++]! & (127 >> ones);
  for (let i = 1; i < ones; i++) {
    if (data[at]! >> 6 !== 2) return undefined;
    number = number * 64 + (data[at++]! & 63);
  }
  let samples = sizeCode === 1 ? 192 : sizeCode < 6 ? 144 << sizeCode : 1 << sizeCode;
  if (sizeCode === 6) samples = data[at++]! + 1;
  else if (sizeCode === 7) samples = ((data[at++]! << 8) | data[at++]!) + 1;
  const sampleRate =
    RATES[rateCode] ??
    (rateCode === 12 ? data[at++]! * 1000 : ((data[at++]! << 8) | data[at++]!) * (rateCode === 14 ? 10 : 1));
  if (at >= data.length || flacCrc8(data, offset, at) !== data[at]) return undefined;
  const channels = layout < 8 ? layout + 1 : 2;
  return {
    headerSize: at + 1 - offset,
    samples,
    sampleRate,
    channels,
    bitDepth,
    variableBlockSize: data[offset + 1] === 0xf9,
    number,
  };
}
