import { BlockRecycler, type Element } from "@sdk/flow";
import { KernelBlocks } from "../kernel-blocks.js";
import { type PacketKernel, SHARED_BYTES, scalarKernel, sharedKernel } from "../packet-kernel.js";
import {
  CLOCK_PERIOD,
  HAS_ADAPTATION,
  HAS_PCR,
  HEADER_BYTES,
  PACKET_BYTES,
  PAYLOAD_BYTES,
  SYNC_BYTE,
} from "../transport.js";

/** What a frame leaves unused at the end of a slab is wasted, so a slab holds several of the largest. */
const SLAB_BYTES = 1_048_576;
const FIRST_SLAB_BYTES = 65_536;
/** The length, the flags and a clock reference. */
const CLOCK_FIELD_BYTES = 8;
const ARRIVAL_TIME_BYTES = 4;
/** At 27 MHz, the time that a packet takes at Blu-ray's highest rate of 128 Mbit/s. */
const PACKET_TIME = 318;

function putUint32(memory: Uint8Array, at: number, value: number): void {
  memory[at] = value >>> 24;
  memory[at + 1] = value >>> 16;
  memory[at + 2] = value >>> 8;
  memory[at + 3] = value;
}

/** Cuts payloads into transport packets, in slabs that hold many. */
export class PacketWriter {
  /** The program clock, in 90 kHz ticks. */
  clock = 0;

  readonly #prefix: number;
  readonly #recycler: BlockRecycler;
  readonly #write: (data: Uint8Array) => void;
  readonly #counters = new Uint8Array(8192);
  readonly #tables = new Map<number, Uint8Array>();
  /** Recycled slabs are the memory of a kernel, so that packets are made in place. */
  readonly #blocks = new KernelBlocks();
  #slab: Uint8Array = new Uint8Array(0);
  #kernel: PacketKernel | undefined;
  #flushed = 0;
  #used = 0;
  #arrival = 0;

  /** With `m2ts`, each packet follows its arrival time. */
  constructor(element: Element, m2ts: boolean, write: (data: Uint8Array) => void) {
    this.#recycler = new BlockRecycler(element, () => this.#blocks.allocate(SLAB_BYTES));
    this.#prefix = m2ts ? ARRIVAL_TIME_BYTES : 0;
    this.#write = write;
  }

  /**
   * Writes a PES packet or a section, given in pieces of `size` bytes in all. `flags` are those of the first packet's
   * adaptation field. The pieces are copied to the end of their packets' place, and spread from there, so that there is
   * no view for each packet. Gives the size of the packets.
   */
  put(pid: number, pieces: readonly Uint8Array[], size: number, flags = 0): number {
    const stride = this.#prefix + PACKET_BYTES;
    const firstField = flags & HAS_PCR ? CLOCK_FIELD_BYTES : flags ? 2 : 0;
    const count = Math.ceil((size + firstField) / PAYLOAD_BYTES);
    const total = count * stride;
    const place = this.#reserve(total);
    const kernel = this.#kernel ?? (total <= SHARED_BYTES ? sharedKernel() : scalarKernel(this.#slab));
    const { memory } = kernel;
    const start = memory === this.#slab ? place : 0;
    const end = start + total;
    for (let i = 0, at = end - size; i < pieces.length; at += pieces[i++]!.length) memory.set(pieces[i]!, at);

    const counter = this.#counters[pid]!;
    this.#counters[pid] = counter + count;
    kernel.spread(start + this.#prefix, end - size, end, stride, pid, counter, firstField);
    if (flags) this.#putFlags(memory, start + this.#prefix, flags);
    if (memory !== this.#slab) this.#slab.set(memory.subarray(0, total), place);
    if (this.#prefix) for (let at = place; at < place + total; at += stride) this.#putArrivalTime(at);
    return total;
  }

  /** Writes a table that never changes. Its packets are made once, and from then on only counted. */
  putTable(pid: number, section: Uint8Array): void {
    const packets = this.#tables.get(pid);
    if (!packets) {
      const size = this.put(pid, [section], section.length);
      this.#tables.set(pid, this.#slab.slice(this.#used - size, this.#used));
      return;
    }
    const start = this.#reserve(packets.length);
    const slab = this.#slab;
    slab.set(packets, start);
    for (let at = start; at < this.#used; at += this.#prefix + PACKET_BYTES) {
      const control = at + this.#prefix + 3;
      slab[control] = (slab[control]! & 0xf0) | (this.#counters[pid]!++ & 15);
      if (this.#prefix) this.#putArrivalTime(at);
    }
  }

  /** Writes a packet that holds only the clock. Having no payload, it repeats the last one's counter. */
  putClock(pid: number): void {
    const start = this.#reserve(this.#prefix + PACKET_BYTES);
    const at = start + this.#prefix;
    this.#slab.fill(0xff, at, at + PACKET_BYTES);
    this.#slab.set(
      [SYNC_BYTE, pid >> 8, pid, HAS_ADAPTATION | ((this.#counters[pid]! - 1) & 15), PAYLOAD_BYTES - 1],
      at,
    );
    this.#putFlags(this.#slab, at, HAS_PCR);
    if (this.#prefix) this.#putArrivalTime(start);
  }

  /** Hands on what has been written. */
  flush(): void {
    if (this.#used === this.#flushed) return;
    this.#write(this.#slab.subarray(this.#flushed, this.#used));
    this.#flushed = this.#used;
  }

  #reserve(size: number): number {
    if (this.#used + size > this.#slab.length) {
      this.flush();
      const recycled = this.#slab.length > 0 && size <= SLAB_BYTES ? this.#recycler.take() : undefined;
      this.#slab = recycled ?? new Uint8Array(Math.max(size, this.#slab.length > 0 ? SLAB_BYTES : FIRST_SLAB_BYTES));
      // A short file is not worth setting WebAssembly up for.
      this.#kernel = this.#slab.length < SLAB_BYTES ? scalarKernel(this.#slab) : this.#blocks.kernelOf(this.#slab);
      this.#flushed = this.#used = 0;
    }
    this.#used += size;
    return this.#used - size;
  }

  /** Fills in the adaptation field of a packet. */
  #putFlags(memory: Uint8Array, packet: number, flags: number): void {
    const at = packet + HEADER_BYTES;
    memory[at + 1] = flags;
    if (!(flags & HAS_PCR)) return;
    const base = this.clock - Math.floor(this.clock / CLOCK_PERIOD) * CLOCK_PERIOD;
    putUint32(memory, at + 2, base / 2);
    memory[at + 6] = (base << 7) | 0x7e;
    memory[at + 7] = 0;
  }

  #putArrivalTime(at: number): void {
    this.#arrival = Math.max(this.#arrival + PACKET_TIME, this.clock * 300);
    putUint32(this.#slab, at, this.#arrival % 2 ** 30);
  }
}
