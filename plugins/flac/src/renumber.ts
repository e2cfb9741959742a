import { type FlacFrameHeader, flacCrc8, flacCrc16 } from "@sdk/codecs";

/** A number of up to 36 bits in FLAC's extension of UTF-8 (RFC 9639, 9.1.5). */
function codedNumber(number: number): number[] {
  if (number < 128) return [number];
  const bytes: number[] = [];
  let rest = number;
  for (; rest >= 64 >> bytes.length || bytes.length === 0; rest = Math.floor(rest / 64))
    bytes.unshift(128 | (rest % 64));
  return [((0xff80 >> bytes.length) & 255) | rest, ...bytes];
}

/** A copy of a frame with another number. A frame that failed its CRC still fails it. */
export function renumber(frame: Uint8Array, header: FlacFrameHeader, number: number): Uint8Array {
  const oldEnd = 4 + Math.max(1, Math.clz32(~(frame[4]! << 24)));
  const coded = codedNumber(number);
  const growth = 4 + coded.length - oldEnd;
  const copy = new Uint8Array(frame.length + growth);
  copy.set([...frame.subarray(0, 4), ...coded]);
  copy.set(frame.subarray(oldEnd), oldEnd + growth);
  const headerSize = header.headerSize + growth;
  copy[headerSize - 1] = flacCrc8(copy, 0, headerSize - 1);
  // A CRC is linear: the frame's changes by the difference between the headers', carried across the body.
  const difference = flacCrc16(frame, 0, header.headerSize) ^ flacCrc16(copy, 0, headerSize);
  const change = carry(difference, frame.length - header.headerSize - 2);
  copy[copy.length - 2]! ^= change >> 8;
  copy[copy.length - 1]! ^= change;
  return copy;
}

/** The product of two polynomials, modulo that of the CRC-16. */
function multiply(a: number, b: number): number {
  let product = 0;
  for (let bit = 15; bit >= 0; bit--)
    product = (product << 1) ^ (product & 0x8000 ? 0x18005 : 0) ^ ((b >> bit) & 1 ? a : 0);
  return product;
}

/** What a CRC-16 becomes over `length` zero bytes. */
function carry(crc: number, length: number): number {
  let result = crc;
  for (let rest = length, power = 0x100; rest > 0; rest >>= 1, power = multiply(power, power)) {
    if (rest & 1) result = multiply(result, power);
  }
  return result;
}
