/** The bits of a page's header type (RFC 3533, section 6). */
export const PageFlags = { Continued: 1, First: 2, Last: 4 } as const;

/** "OggS" as a big-endian number. */
export const CAPTURE_PATTERN = 0x4f676753;
/** The bytes of a page before its segment table. */
export const HEADER_SIZE = 27;
export const CRC_OFFSET = 22;
/** The most segments in a page, and the most bytes in a segment. A shorter segment ends a packet. */
export const MAX_SEGMENT = 255;

let tables: Int32Array | undefined;

/** Table `n` gives the CRC of a byte followed by `n` zeros, with its bytes swapped to suit little-endian loads. */
function buildTables(): Int32Array {
  const table = new Int32Array(16 * 256);
  for (let byte = 0; byte < 256; byte++) {
    let crc = byte << 24;
    for (let n = 0; n < 16; n++) {
      for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
      table[n * 256 + byte] = swap(crc);
    }
  }
  return table;
}

function swap(word: number): number {
  return (word << 24) | ((word & 0xff00) << 8) | ((word >> 8) & 0xff00) | (word >>> 24);
}

/** The CRC of a whole page, with its own CRC field read as zero. Every byte passes here, so it takes 16 at a time. */
export function pageCrc(page: Uint8Array): number {
  const t = (tables ??= buildTables());
  const view = new DataView(page.buffer, page.byteOffset, page.length);
  let crc = 0;
  let at = 0;
  for (; at < CRC_OFFSET + 4; at++) crc = (crc >>> 8) ^ t[(crc ^ (at < CRC_OFFSET ? page[at]! : 0)) & 255]!;
  for (const end = page.length - 16; at <= end; at += 16) {
    const a = crc ^ view.getInt32(at, true);
    const b = view.getInt32(at + 4, true);
    const c = view.getInt32(at + 8, true);
    const d = view.getInt32(at + 12, true);
    crc = t[768 + (d & 255)]! ^ t[512 + ((d >> 8) & 255)]! ^ t[256 + ((d >> 16) & 255)]! ^ t[d >>> 24]!;
    crc ^= t[1792 + (c & 255)]! ^ t[1536 + ((c >> 8) & 255)]! ^ t[1280 + ((c >> 16) & 255)]! ^ t[1024 + (c >>> 24)]!;
    crc ^= t[2816 + (b & 255)]! ^ t[2560 + ((b >> 8) & 255)]! ^ t[2304 + ((b >> 16) & 255)]! ^ t[2048 + (b >>> 24)]!;
    crc ^= t[3840 + (a & 255)]! ^ t[3584 + ((a >> 8) & 255)]! ^ t[3328 + ((a >> 16) & 255)]! ^ t[3072 + (a >>> 24)]!;
  }
  for (; at < page.length; at++) crc = (crc >>> 8) ^ t[(crc ^ page[at]!) & 255]!;
  return swap(crc) >>> 0;
}
