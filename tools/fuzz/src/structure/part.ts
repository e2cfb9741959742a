/** Joins a head and a body, writing `size` as the body's length and repairing any checksum. */
export type Seal = (head: Buffer, body: Buffer, size: number) => Buffer;

/** A box, chunk, element, page, packet, tag or frame. */
export interface Part {
  /** Mutations choose a kind first, so that one header is hit as often as a thousand packets. */
  kind: string;
  head: Buffer;
  body: Buffer | Part[];
  seal?: Seal | undefined;
  /** A false length to declare for the body. */
  claim?: number;
}

/** Reads the part at the start of some bytes, and says how long it is. */
export type PartReader = (data: Buffer) => [part: Part, length: number] | undefined;

export const EMPTY: Buffer = Buffer.alloc(0);

/** Bytes with no known structure. */
export const plain = (kind: string, body: Buffer): Part => ({ kind, head: EMPTY, body });

/** Reads parts for as long as there are some. What is left over is one more. */
export function split(data: Buffer, read: PartReader): Part[] {
  const parts: Part[] = [];
  let rest = data;
  while (rest.length > 0) {
    const found = read(rest);
    if (!found || found[1] > rest.length) return [...parts, plain("rest", rest)];
    parts.push(found[0]);
    rest = rest.subarray(found[1]);
  }
  return parts;
}

/** A seal for a length field in the head, which counts `extra` bytes besides the body. */
export function sizeField(at: number, width: number, order: "BE" | "LE", extra = 0): Seal {
  return (head, body, size) => {
    const whole = Buffer.concat([head, body]);
    const range = 256 ** width;
    whole[`writeUInt${order}`]((((size + extra) % range) + range) % range, at, width);
    return whole;
  };
}

/** Writes parts out. Every size that is not a `claim` comes out right, whatever was done to the children. */
export function join(parts: readonly Part[]): Buffer {
  return Buffer.concat(
    parts.map(({ head, body, seal, claim }) => {
      const bytes = Array.isArray(body) ? join(body) : body;
      return seal ? seal(head, bytes, claim ?? bytes.length) : Buffer.concat([head, bytes]);
    }),
  );
}

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let value = byte << 24;
  for (let bit = 0; bit < 8; bit++) value = (value << 1) ^ (value < 0 ? 0x04c11db7 : 0);
  return value;
});

/** The CRC of Ogg pages, which starts from 0, and of PSI sections, which starts from all ones. */
export function crc32(data: Buffer, start: number): number {
  let crc = start;
  for (const byte of data) crc = (crc << 8) ^ CRC_TABLE[(crc >>> 24) ^ byte]!;
  return crc >>> 0;
}
