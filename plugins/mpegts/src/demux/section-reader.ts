import { concatBytes } from "@sdk/bytes";
import { HAS_PAYLOAD, PACKET_BYTES, UNIT_START } from "../transport.js";
import { type PacketReader, type PidReader, payloadStart } from "./packet-reader.js";

const STUFFING = 0xff;

/** Gathers the sections of one PID, which may span packets and share them (ISO/IEC 13818-1, 2.4.4). */
export class SectionReader implements PidReader {
  readonly #packets: PacketReader;
  readonly #onSection: (section: Uint8Array) => void;
  #partial: Uint8Array | undefined;
  #counter = -1;

  constructor(packets: PacketReader, onSection: (section: Uint8Array) => void) {
    this.#packets = packets;
    this.#onSection = onSection;
  }

  take(data: Uint8Array, at: number): number {
    const start = payloadStart(data, at);
    const end = at + PACKET_BYTES;
    if (data[at + 3]! & HAS_PAYLOAD && start < end) {
      const counter = data[at + 3]! & 15;
      if (data[at + 1]! & UNIT_START) {
        const first = Math.min(start + 1 + data[start]!, end);
        if (this.#partial) this.#split(concatBytes([this.#partial, data.subarray(start + 1, first)]), 0, Infinity);
        this.#split(data, first, end);
      } else if (this.#partial && counter !== this.#counter) {
        this.#split(concatBytes([this.#partial, data.subarray(start, end)]), 0, Infinity);
      }
      this.#counter = counter;
    }
    return at + this.#packets.stride;
  }

  #split(data: Uint8Array, from: number, to: number): void {
    const end = Math.min(to, data.length);
    this.#partial = undefined;
    for (let at = from; at < end && data[at] !== STUFFING; ) {
      const next = at + 3 > end ? Infinity : at + 3 + (((data[at + 1]! & 15) << 8) | data[at + 2]!);
      if (next > end) this.#partial = data.slice(at, end);
      else this.#onSection(data.subarray(at, next));
      at = next;
    }
  }
}
