import { concatBytes } from "@sdk/bytes";
import { MediaError } from "@sdk/flow";
import { HEADER_SIZE, MAX_SEGMENT, PageFlags } from "../page.js";
import type { Page } from "./page-reader.js";

/** Joins the segments of one logical stream's pages into packets. */
export class PacketAssembler {
  /** Whether pages were missing before the last one. */
  hasGap = false;

  readonly #maxPacketBytes: number;
  #sequence: number | undefined;
  /** The start of a packet that goes on in the next page. */
  #parts: Uint8Array[] = [];
  #partBytes = 0;

  constructor(maxPacketBytes: number) {
    this.#maxPacketBytes = maxPacketBytes;
  }

  /** The packets that end on a page. One whose start was not seen is left out. */
  add({ data, flags, sequence, offset }: Page): Uint8Array[] {
    this.hasGap = this.#sequence !== undefined && sequence !== (this.#sequence + 1) >>> 0;
    this.#sequence = sequence;
    const tableEnd = HEADER_SIZE + data[HEADER_SIZE - 1]!;
    const packets: Uint8Array[] = [];
    const isContinued = (flags & PageFlags.Continued) !== 0;
    if (this.hasGap || (!isContinued && tableEnd > HEADER_SIZE)) this.#takeParts();
    let isHeadless = isContinued && this.#parts.length === 0;
    let start = tableEnd;
    let end = tableEnd;
    for (let at = HEADER_SIZE; at < tableEnd; at++) {
      const size = data[at]!;
      end += size;
      if (size === MAX_SEGMENT) continue;
      if (end > data.length) return packets;
      const part = data.subarray(start, end);
      if (!isHeadless) packets.push(this.#parts.length > 0 ? concatBytes([...this.#takeParts(), part]) : part);
      isHeadless = false;
      start = end;
    }
    if (end > start && !isHeadless) {
      this.#parts.push(data.subarray(start, end));
      this.#partBytes += end - start;
      if (this.#partBytes > this.#maxPacketBytes) {
        throw new MediaError("limit", `a packet is over the limit of ${this.#maxPacketBytes} bytes (maxPacketBytes)`, {
          offset,
        });
      }
    }
    return packets;
  }

  #takeParts(): Uint8Array[] {
    const parts = this.#parts;
    if (parts.length > 0) this.#parts = [];
    this.#partBytes = 0;
    return parts;
  }
}
