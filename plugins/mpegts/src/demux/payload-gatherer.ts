import { KernelBlocks } from "../kernel-blocks.js";
import { type PacketKernel, sharedKernel } from "../packet-kernel.js";
import { PACKET_BYTES } from "../transport.js";

/** The most that is gathered in one go, at the end of a kernel's memory. It stays in the processor's cache. */
const RUN_BYTES = 65_536;
/** This much is copied at once, of a block that is no kernel's memory. */
const STEP_BYTES = 131_072;

/** Joins the payloads of runs of packets, in the memory of a kernel. */
export class PayloadGatherer {
  readonly #blocks = new KernelBlocks();
  #kernel!: PacketKernel;
  /** Where the block lies in the kernel's memory, and where payloads go. */
  #shift = 0;
  #target = 0;

  /** Makes a block to read input into, which then needs no copy. */
  allocate(size: number): Uint8Array {
    return this.#blocks.allocate(size, RUN_BYTES);
  }

  /** Takes the packets of `data` that start by `last`, or fewer. Gives the place by which those start. */
  load(data: Uint8Array, last: number): number {
    const own = this.#blocks.kernelOf(data);
    const { memory } = (this.#kernel = own ?? sharedKernel());
    this.#shift = own ? data.byteOffset : 0;
    this.#target = memory.length - RUN_BYTES;
    if (own) return last;
    const taken = Math.min(last, STEP_BYTES);
    memory.set(data.subarray(0, taken + PACKET_BYTES));
    return taken;
  }

  /** Gathers the packet at `first` and plain ones that follow on from it up to `last`. Gives the index of the next. */
  gather(first: number, last: number, stride: number): number {
    const shift = this.#shift;
    const limit = Math.min(last, first + RUN_BYTES - PACKET_BYTES);
    return this.#kernel.gather(first + shift, limit + shift, stride, this.#target) - shift;
  }

  /** What was last gathered, from `skip` bytes after the first packet's header. */
  payload(skip: number, size: number): Uint8Array {
    const start = this.#target + skip;
    return this.#kernel.memory.subarray(start, start + size);
  }
}
