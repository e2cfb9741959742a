import type { ByteInput, Reading } from "@sdk/base-elements";
import { findSyncWord } from "@sdk/bytes";
import { CAPTURE_PATTERN, CRC_OFFSET, HEADER_SIZE, PageFlags, pageCrc } from "../page.js";

/** A page whose CRC is right. */
export interface Page {
  readonly offset: number;
  readonly flags: number;
  /** The codec's position at the end of the last packet that ends on this page, if one does. */
  readonly granule: number | undefined;
  readonly serial: number;
  readonly sequence: number;
  /** The whole page: header, segment table and body. */
  readonly data: Uint8Array;
}

/** After this many false pages in a row, each further one is skipped whole, so that overlapping ones cannot stall. */
const MAX_OVERLAPS = 8;

function headerOf(data: Uint8Array, offset: number): Page & { readonly crc: number } {
  const view = new DataView(data.buffer, data.byteOffset, HEADER_SIZE);
  const granule = view.getInt32(10, true) * 2 ** 32 + view.getUint32(6, true);
  return {
    offset,
    flags: data[5]!,
    granule: granule === -1 || !Number.isSafeInteger(granule) ? undefined : granule,
    serial: view.getUint32(14, true),
    sequence: view.getUint32(18, true),
    crc: view.getUint32(CRC_OFFSET, true),
    data,
  };
}

function pageAt(data: Uint8Array, offset: number): Page | undefined {
  const page = headerOf(data, offset);
  return page.crc === pageCrc(data) ? page : undefined;
}

function remnant(data: Uint8Array, offset: number): Page {
  return { ...headerOf(data, offset), flags: data[5]! & PageFlags.Continued, granule: undefined };
}

function startsPage(data: Uint8Array): boolean {
  return ((data[0]! << 24) | (data[1]! << 16) | (data[2]! << 8) | data[3]!) === CAPTURE_PATTERN && !data[4];
}

/** Reads pages, and steps over whatever is not one. */
export class PageReader {
  /** The page within which the input ended, if the last read met that. It has no CRC to check, and no granule. */
  cut: { readonly offset: number; readonly page: Page | undefined } | undefined;

  /** The next whole page that starts before `limit`. The position is left after it. */
  *next(input: ByteInput, limit = Infinity): Reading<Page | undefined> {
    this.cut = undefined;
    for (let failures = 0; input.position < limit; ) {
      const offset = input.position;
      let data = yield* input.window(HEADER_SIZE);
      if (data.length === 0) break;
      if (!startsPage(data)) {
        const found = data.length > 2 ? findSyncWord(data, 0xffff, CAPTURE_PATTERN >>> 16, 1) : -1;
        input.position += found < 0 ? Math.max(1, data.length - 1) : found;
        continue;
      }
      const body = HEADER_SIZE + (data[HEADER_SIZE - 1] ?? 0);
      if (data.length < body) data = yield* input.window(body);
      let size = body;
      for (let at = HEADER_SIZE; at < body; at++) size += data[at] ?? 0;
      if (data.length < size) data = yield* input.window(size);
      if (data.length < size) this.cut ??= { offset, page: data.length > body ? remnant(data, offset) : undefined };
      const page = data.length < size ? undefined : pageAt(data.subarray(0, size), offset);
      input.position += page || ++failures > MAX_OVERLAPS ? size : 1;
      if (page) return page;
    }
    return undefined;
  }
}
