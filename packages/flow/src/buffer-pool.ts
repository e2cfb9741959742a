import { MediaBuffer } from "./buffer.js";

/**
 * Hands out buffers of one size, and reuses the memory of those that come back.
 * A sink offers one in the allocation query. Releasing is optional: the garbage collector takes the rest.
 */
export class BufferPool {
  /** The size of each buffer in bytes. */
  readonly size: number;
  readonly #maxIdle: number;
  readonly #idle: ArrayBufferLike[] = [];
  readonly #lent = new WeakSet<ArrayBufferLike>();

  /** Keeps at most `maxIdle` released buffers. */
  constructor(size: number, maxIdle = 16) {
    this.size = size;
    this.#maxIdle = maxIdle;
  }

  /** A writable buffer. Its bytes are whatever its last user left. */
  acquire(): MediaBuffer {
    const memory = this.#idle.pop() ?? new ArrayBuffer(this.size);
    this.#lent.add(memory);
    return new MediaBuffer(new Uint8Array(memory), { writable: true });
  }

  /** Takes a buffer back. One that is shared, or is not from this pool, is left alone. */
  release(buffer: MediaBuffer): void {
    const memory = buffer.data.buffer;
    if (buffer.writable && this.#lent.delete(memory) && this.#idle.length < this.#maxIdle) this.#idle.push(memory);
  }
}
