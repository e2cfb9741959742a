const TABLE = Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  return crc;
});

function page(serial: number, sequence: number, flags: number, granule: number, segments: Buffer[]) {
  const bytes = Buffer.concat([Buffer.alloc(27), Buffer.from(segments.map(({ length }) => length)), ...segments]);
  bytes.write("OggS");
  bytes[5] = flags;
  bytes.writeBigInt64LE(BigInt(granule), 6);
  bytes.writeUInt32LE(serial, 14);
  bytes.writeUInt32LE(sequence, 18);
  bytes[26] = segments.length;
  bytes.writeInt32LE(
    bytes.reduce((crc, byte) => (crc << 8) ^ TABLE[(crc >>> 24) ^ byte]!, 0),
    22,
  );
  return bytes;
}

export const PRE_SKIP = 312;
/** When packet `n` starts, in nanoseconds. */
export const timeOf = (n: number) => n * 20e6 - 6.5e6;

/** An Opus packet of 20 ms. */
export const packet = (size: number, seed: number) =>
  Buffer.from(Array.from({ length: size }, (_, n) => (n ? seed + n * (seed >> 8 || 1) : 0xf8)));

/** The pages of an Opus stream, with `perPage` segments on each. */
export function opusPages(packets: Buffer[], { serial = 1, perPage = 20, start = 0, trim = 0, channels = 1 } = {}) {
  const head = Buffer.from(`OpusHead\x01${String.fromCharCode(channels)}\x38\x01\x80\xbb\0\0\0\0\0`, "latin1");
  const tags = Buffer.from("OpusTags\0\0\0\0\x01\0\0\0\x07\0\0\0TITLE=a");
  const pages = [page(serial, 0, 2, 0, [head]), page(serial, 1, 0, 0, [tags])];
  const segments = packets.flatMap((data) =>
    Array.from({ length: Math.floor(data.length / 255) + 1 }, (_, n) => data.subarray(255 * n, 255 * n + 255)),
  );
  for (let at = 0, granule = start; at < segments.length; at += perPage) {
    const own = segments.slice(at, at + perPage);
    const ended = own.filter(({ length }) => length < 255).length;
    const isLast = at + perPage >= segments.length;
    granule += 960 * ended - (isLast ? trim : 0);
    const flags = (segments[at - 1]?.length === 255 ? 1 : 0) | (isLast ? 4 : 0);
    pages.push(page(serial, pages.length, flags, ended ? granule : -1, own));
  }
  return pages;
}
