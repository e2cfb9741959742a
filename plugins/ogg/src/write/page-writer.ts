import { CAPTURE_PATTERN, CRC_OFFSET, HEADER_SIZE, MAX_SEGMENT, PageFlags, pageCrc } from "../page.js";

/** A finished page, and when its last packet ends, in nanoseconds. */
export interface TimedPage {
  readonly data: Uint8Array;
  readonly time: number;
}

/** Lays the packets of one logical stream out in pages. */
export class PageWriter {
  /** Finished pages, for the owner to take. */
  readonly pages: TimedPage[] = [];
  /** The bytes of packets on the open page. */
  size = 0;

  readonly #serial: number;
  readonly #table = new Uint8Array(MAX_SEGMENT);
  #segments = 0;
  #parts: Uint8Array[] = [];
  #sequence = 0;
  #flags: number = PageFlags.First;
  #granule = -1;
  #lastGranule = 0;
  #time = -Infinity;

  constructor(serial: number) {
    this.#serial = serial;
  }

  /** Whether a packet would end on the open page. */
  fits(packet: Uint8Array): boolean {
    return this.#segments + Math.floor(packet.length / MAX_SEGMENT) < MAX_SEGMENT;
  }

  /** Adds a packet, over several pages if need be. The page on which it ends stays open. */
  add(packet: Uint8Array, granule: number, time: number): void {
    for (let rest = packet; ; ) {
      if (this.#segments === MAX_SEGMENT) this.close();
      if (rest !== packet) this.#flags |= PageFlags.Continued;
      const room = MAX_SEGMENT - this.#segments;
      const full = Math.min(Math.floor(rest.length / MAX_SEGMENT), room);
      for (let n = 0; n < full; n++) this.#table[this.#segments++] = MAX_SEGMENT;
      const part = full < room ? rest : rest.subarray(0, full * MAX_SEGMENT);
      this.#parts.push(part);
      this.size += part.length;
      if (full < room) break;
      rest = rest.subarray(part.length);
    }
    this.#table[this.#segments++] = packet.length % MAX_SEGMENT;
    this.#granule = this.#lastGranule = granule;
    this.#time = time;
  }

  /** Finishes the open page, if it holds anything. */
  close(): void {
    if (this.#segments > 0) this.#build();
  }

  /** Finishes the stream's last page, with `trim` taken off its granule position. */
  end(trim: number): void {
    this.#flags |= PageFlags.Last;
    this.#granule = Math.max(0, this.#lastGranule - trim);
    this.#build();
  }

  #build(): void {
    const data = new Uint8Array(HEADER_SIZE + this.#segments + this.size);
    const view = new DataView(data.buffer);
    view.setUint32(0, CAPTURE_PATTERN);
    data[5] = this.#flags;
    view.setUint32(6, this.#granule >>> 0, true);
    view.setInt32(10, Math.floor(this.#granule / 2 ** 32), true);
    view.setUint32(14, this.#serial, true);
    view.setUint32(18, this.#sequence++, true);
    data[HEADER_SIZE - 1] = this.#segments;
    data.set(this.#table.subarray(0, this.#segments), HEADER_SIZE);
    let at = HEADER_SIZE + this.#segments;
    for (const part of this.#parts) {
      data.set(part, at);
      at += part.length;
    }
    view.setUint32(CRC_OFFSET, pageCrc(data), true);
    this.pages.push({ data, time: this.#time });
    this.#parts = [];
    this.#segments = this.size = this.#flags = 0;
    this.#granule = -1;
  }
}
