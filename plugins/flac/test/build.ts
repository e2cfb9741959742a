function crc(bytes: Uint8Array, width: number, polynomial: number) {
  let value = 0;
  for (const byte of bytes) {
    value ^= byte << (width - 8);
    for (let bit = 0; bit < 8; bit++) value = (value << 1) ^ (value >> (width - 1) ? polynomial : 0);
  }
  return value;
}

/** A frame of 8-bit mono samples stored verbatim. Numbers below 0xd800 are coded just as in UTF-8. */
export function frame(number: number, samples: Uint8Array, variable: boolean) {
  const size = [(samples.length - 1) >> 8, (samples.length - 1) & 255];
  const head = Buffer.from([
    0xff,
    variable ? 0xf9 : 0xf8,
    0x74,
    0x02,
    ...Buffer.from(String.fromCodePoint(number)),
    ...size,
  ]);
  const body = Buffer.concat([head, Buffer.from([crc(head, 8, 0x107), 0x02]), samples]);
  const sum = crc(body, 16, 0x18005);
  return Buffer.concat([body, Buffer.from([sum >> 8, sum & 255])]);
}

/** The marker and STREAMINFO of an 8 kHz stream of unknown length. */
export function header(minBlockSize: number, maxBlockSize: number) {
  const bytes = Buffer.alloc(42);
  bytes.write("fLaC\x80\0\0\x22", "latin1");
  bytes.writeUInt16BE(minBlockSize, 8);
  bytes.writeUInt16BE(maxBlockSize, 10);
  bytes.writeUInt32BE((8000 << 12) | (7 << 4), 18);
  return bytes;
}

export const block = (size: number, seed: number) => Uint8Array.from({ length: size }, (_, n) => seed * 31 + n * n);

/** Frames of these sizes, numbered by sample. */
export function variableFrames(sizes: readonly number[]) {
  let number = 0;
  return sizes.map((size, n) => frame((number += size) - size, block(size, n), true));
}
