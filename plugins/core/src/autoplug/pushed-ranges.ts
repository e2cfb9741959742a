import { type MediaBuffer, Wakeup } from "@sdk/flow";
import type { RangeReader } from "@sdk/typefind";

/** Lets a typefind search read ranges of a stream that is still being pushed, and keeps every buffer. */
export class PushedRanges implements RangeReader {
  readonly size = undefined;
  readonly buffers: MediaBuffer[] = [];
  /** The count of bytes so far. */
  length = 0;

  readonly #arrived = new Wakeup();
  readonly #starved = new Wakeup();
  #wanted = 0;
  #ended = false;

  /** Adds a buffer, or with none ends the stream. If that lets the search go on, resolves when it needs more. */
  offer(buffer: MediaBuffer | undefined): Promise<void> | undefined {
    if (buffer) {
      this.buffers.push(buffer);
      this.length += buffer.size;
    } else this.#ended = true;
    if (this.length < this.#wanted && !this.#ended) return undefined;
    this.#arrived.notify();
    return this.#starved.wait();
  }

  async read(offset: number, length: number): Promise<Uint8Array> {
    this.#wanted = offset + length;
    while (this.length < this.#wanted && !this.#ended) {
      this.#starved.notify();
      await this.#arrived.wait();
    }
    const range = new Uint8Array(Math.max(0, Math.min(length, this.length - offset)));
    // Searches read near the newest data, so walk back from there.
    for (let index = this.buffers.length - 1, end = this.length; end > offset && index >= 0; index--) {
      const { data } = this.buffers[index]!;
      const start = end - data.length;
      const from = Math.max(start, offset);
      const to = Math.min(end, offset + range.length);
      if (from < to) range.set(data.subarray(from - start, to - start), from - offset);
      end = start;
    }
    return range;
  }
}
