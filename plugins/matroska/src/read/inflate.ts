import { concatBytes } from "@sdk/bytes";
import { MediaError } from "@sdk/flow";
// The browser build is plain JavaScript. The other one loads Node's worker threads, which nothing here uses.
import { Unzlib } from "fflate/browser";

/** Deflate expands at most 1032 times, so steps of this size pass the limit by at most 4 MB. */
const INFLATE_STEP = 4096;

/** Undoes zlib. It fails past `limit` bytes, and may stop once it has made more than `room`. */
export function inflate(data: Uint8Array, limit: number, room: number): Uint8Array {
  const parts: Uint8Array[] = [];
  let size = 0;
  const stream = new Unzlib((part) => {
    size += part.length;
    parts.push(part);
  });
  for (let at = 0; at < data.length && size <= room; at += INFLATE_STEP) {
    try {
      stream.push(data.subarray(at, at + INFLATE_STEP), at + INFLATE_STEP >= data.length);
    } catch (cause) {
      throw new RangeError("its zlib data is damaged", { cause });
    }
    if (size > limit) throw new MediaError("limit", `a block inflates to over ${limit} bytes (maxPacketBytes)`);
  }
  return concatBytes(parts);
}
