import { type BufferPool, MediaBuffer } from "@sdk/flow";
import {
  CLOCK_PERIOD,
  HAS_ADAPTATION,
  HAS_PAYLOAD,
  HAS_PCR,
  HEADER_BYTES,
  PACKET_BYTES,
  PAYLOAD_BYTES,
  SYNC_BYTE,
  UNIT_START,
} from "../transport.js";

/** What a frame leaves unused at the end of a slab is wasted, so a slab holds several of the largest. */
const LARGEST_SLAB = 1_048_576;
/** The length, the flags and a clock reference. */
const CLOCK_FIELD_BYTES = 8;
const ARRIVAL_TIME_BYTES = 4;
/** At 27 MHz, the time that a packet takes at Blu-ray's highest rate of 128 Mbit/s. */
const PACKET_TIME = 318;

/** Cuts payloads into transport packets, in slabs that hold many. */
export class PacketWriter {
  /** The program clock, in 90 kHz ticks. */
  clock = 0;

  readonly #prefix: number;
  readonly #pool: BufferPool | undefined;
  readonly #write: (buffer: MediaBuffer) => void;
  readonly #counters = new Uint8Array(8192);
  #slab: Uint8Array = new Uint8Array(0);
  #flushed = 0;
  #used = 0;
  #arrival = 0;

  /** With `m2ts`, each packet follows its arrival time. With a `pool`, a flush gives the whole slab away. */
  constructor(m2ts: boolean, pool: BufferPool | undefined, write: (buffer: MediaBuffer) => void) {
    this.#pool = pool;
    this.#prefix = m2ts ? ARRIVAL_TIME_BYTES : 0;
    this.#write = write;
  }

  /**
   * Writes a PES packet or a section, given in pieces of `size` bytes in all. `flags` are those of the first packet's
   * adaptation field. This is the hot loop: the pieces are copied to the end of their packets' place, and spread from
   * there, so that there is no view for each packet.
   */
  put(pid: number, pieces: readonly Uint8Array[], size: number, flags = 0): void {
    const stride = this.#prefix + PACKET_BYTES;
    const firstField = flags & HAS_PCR ? CLOCK_FIELD_BYTES : flags ? 2 : 0;
    const total = Math.ceil((size + firstField) / PAYLOAD_BYTES) * stride;
    const start = this.#reserve(total);
    const slab = this.#slab;
    const end = start + total;
    let from = end - size;
    for (let i = 0, at = from; i < pieces.length; at += pieces[i++]!.length) slab.set(pieces[i]!, at);

    const high = pid >> 8;
    let counter = this.#counters[pid]!;
    for (let at = start + this.#prefix, least = firstField; at < end; at += stride, least = 0) {
      const length = Math.min(PAYLOAD_BYTES - least, end - from);
      slab.copyWithin(at + PACKET_BYTES - length, from, from + length);
      from += length;
      slab[at] = SYNC_BYTE;
      slab[at + 1] = high;
      slab[at + 2] = pid;
      slab[at + 3] = HAS_PAYLOAD | (counter++ & 15);
      if (length < PAYLOAD_BYTES) this.#putAdaptation(at, PAYLOAD_BYTES - length, least > 0 ? flags : 0);
    }
    this.#counters[pid] = counter;
    slab[start + this.#prefix + 1] = high | UNIT_START;
    if (this.#prefix) for (let at = start; at < end; at += stride) this.#putArrivalTime(at);
  }

  /** Writes a packet that holds only the clock. Having no payload, it repeats the last one's counter. */
  putClock(pid: number): void {
    const start = this.#reserve(this.#prefix + PACKET_BYTES);
    this.#slab.set([SYNC_BYTE, pid >> 8, pid & 255, (this.#counters[pid]! - 1) & 15], start + this.#prefix);
    this.#putAdaptation(start + this.#prefix, PAYLOAD_BYTES, HAS_PCR);
    if (this.#prefix) this.#putArrivalTime(start);
  }

  /** Hands on what has been written. */
  flush(): void {
    if (this.#used === this.#flushed) return;
    this.#write(
      new MediaBuffer(this.#slab.subarray(this.#flushed, this.#used), { writable: this.#pool !== undefined }),
    );
    this.#flushed = this.#used = this.#pool ? this.#slab.length : this.#used;
  }

  #reserve(size: number): number {
    if (this.#used + size > this.#slab.length) {
      this.flush();
      const pooled = this.#pool && size <= this.#pool.size ? this.#pool.acquire().data : undefined;
      this.#slab = pooled ?? new Uint8Array(Math.max(size, Math.min(2 * this.#slab.length + size, LARGEST_SLAB)));
      this.#flushed = this.#used = 0;
    }
    this.#used += size;
    return this.#used - size;
  }

  #putAdaptation(packet: number, size: number, flags: number): void {
    const slab = this.#slab;
    const at = packet + HEADER_BYTES;
    slab[packet + 3]! |= HAS_ADAPTATION;
    slab[at] = size - 1;
    if (size === 1) return;
    slab[at + 1] = flags;
    const stuffing = flags & HAS_PCR ? CLOCK_FIELD_BYTES : 2;
    if (size > stuffing) slab.fill(0xff, at + stuffing, at + size);
    if (!(flags & HAS_PCR)) return;
    const base = this.clock % CLOCK_PERIOD;
    this.#putUint32(at + 2, base / 2);
    slab[at + 6] = ((base % 2) << 7) | 0x7e;
    slab[at + 7] = 0;
  }

  #putArrivalTime(at: number): void {
    this.#arrival = Math.max(this.#arrival + PACKET_TIME, this.clock * 300);
    this.#putUint32(at, this.#arrival % 2 ** 30);
  }

  #putUint32(at: number, value: number): void {
    for (let i = 0; i < 4; i++) this.#slab[at + i] = value >>> (24 - 8 * i);
  }
}
