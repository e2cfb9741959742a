import { type FlacFrameHeader, flacCrc16 } from "@sdk/codecs";

/** Which channel holds the difference, and so has one more bit, by channel assignment (RFC 9639, 9.1.3). */
const SIDE_CHANNEL: Readonly<Record<number, number>> = { 8: 1, 9: 0, 10: 1 };

/** Reads bits without throwing at the end, as damaged input can hold a false header every few bytes. */
class Cursor {
  pos: number;
  readonly #data: Uint8Array;

  constructor(data: Uint8Array, pos: number) {
    this.#data = data;
    this.pos = pos;
  }

  get isPastEnd(): boolean {
    return this.pos >= 8 * this.#data.length;
  }

  /** Up to 8 bits. Those past the end are ones. */
  getBits(count: number): number {
    const at = Math.floor(this.pos / 8);
    const word = ((this.#data[at] ?? 255) << 8) | (this.#data[at + 1] ?? 255);
    const value = (word >> (16 - (this.pos & 7) - count)) & ((1 << count) - 1);
    this.pos += count;
    return value;
  }

  skip(count: number): void {
    this.pos += Math.max(count, 0);
  }
}

function skipUnary(bits: Cursor): number {
  let zeros = 0;
  while (bits.getBits(1) === 0) zeros++;
  return zeros;
}

function skipResidual(bits: Cursor, samples: number, order: number): void {
  const parameterBits = 4 + bits.getBits(2);
  const partitionOrder = bits.getBits(4);
  for (let partition = 0; partition < 1 << partitionOrder && !bits.isPastEnd; partition++) {
    const count = Math.max(0, (samples >> partitionOrder) - (partition === 0 ? order : 0));
    const parameter = bits.getBits(parameterBits);
    if (parameter === (1 << parameterBits) - 1) bits.skip(count * bits.getBits(5));
    else {
      for (let n = 0; n < count && !bits.isPastEnd; n++) {
        skipUnary(bits);
        bits.skip(parameter);
      }
    }
  }
}

function skipSubframe(bits: Cursor, samples: number, fullDepth: number): void {
  const type = bits.getBits(7);
  const depth = fullDepth - (bits.getBits(1) ? skipUnary(bits) + 1 : 0);
  if (type < 8) return bits.skip(type === 0 ? depth : depth * samples);
  const order = type < 32 ? type - 8 : type - 31;
  bits.skip(order * depth);
  if (type >= 32) bits.skip((bits.getBits(4) + 1) * order + 5);
  skipResidual(bits, samples, order);
}

/**
 * The length of the frame that `data` starts with, or undefined if it is cut short or fails its CRC.
 * No field gives it, so this steps over every coded sample, and is only for a frame that no header follows.
 */
export function frameLength(data: Uint8Array, header: FlacFrameHeader, streamDepth: number): number | undefined {
  const bits = new Cursor(data, 8 * header.headerSize);
  const side = SIDE_CHANNEL[data[3]! >> 4];
  for (let channel = 0; channel < header.channels; channel++) {
    skipSubframe(bits, header.samples, (header.bitDepth || streamDepth) + (channel === side ? 1 : 0));
  }
  const length = Math.ceil(bits.pos / 8) + 2;
  return length <= data.length && flacCrc16(data, 0, length) === 0 ? length : undefined;
}
