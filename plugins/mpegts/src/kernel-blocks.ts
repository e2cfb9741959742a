import { createKernel, type PacketKernel } from "./packet-kernel.js";

/** Each WebAssembly memory takes gigabytes of address space. */
const MAX_KERNELS = 16;

/** Makes blocks that are the memory of a kernel, which can then work on them where they lie. */
export class KernelBlocks {
  readonly #kernels = new WeakMap<ArrayBufferLike, PacketKernel>();
  #count = 0;

  /** A block of `size` bytes, with `extra` more after it for its kernel, if it gets one. */
  allocate(size: number, extra = 0): Uint8Array {
    if (this.#count++ >= MAX_KERNELS) return new Uint8Array(size);
    const kernel = createKernel(size + extra);
    this.#kernels.set(kernel.memory.buffer, kernel);
    return extra > 0 ? kernel.memory.subarray(0, size) : kernel.memory;
  }

  /** The kernel whose memory `view` is a part of. */
  kernelOf(view: Uint8Array): PacketKernel | undefined {
    return this.#kernels.get(view.buffer);
  }
}
