import { BufferPool, type MediaBuffer, Wakeup } from "@sdk/flow";
import { uninitialised } from "../memory.js";
import type { Output } from "./output.js";

/** A piece smaller than this is cheaper to copy than to hand to the kernel on its own. */
const TINY_BYTES = 1024;
const SLAB_BYTES = 1 << 17;
/** A write starts once this much has gathered, and the pipeline waits if as much again gathers meanwhile. */
const BATCH_BYTES = 1 << 21;
const POOL_BUFFER_BYTES = 1 << 19;

/** Gathers pieces into large writes, and keeps one write under way while the pipeline makes the next. */
export class Gatherer {
  /** Memory for upstream to fill, which comes back when it has been written. */
  readonly pool: BufferPool | undefined;
  readonly #output: Output;
  readonly #onError: (thrown: unknown) => void;
  readonly #written = new Wakeup();
  #pieces: Uint8Array[] = [];
  #lent: MediaBuffer[] = [];
  #bytes = 0;
  #slab: Uint8Array = new Uint8Array(0);
  /** Slabs whose last bytes wait to be written, and slabs that can be filled again. */
  #filled: Uint8Array[] = [];
  readonly #spare: Uint8Array[] = [];
  #runStart = 0;
  #runEnd = 0;
  #writing = false;
  #closed = false;
  #idle: NodeJS.Immediate | undefined;

  constructor(output: Output, onError: (thrown: unknown) => void) {
    this.#output = output;
    this.pool = output.keepsPieces ? undefined : new BufferPool(POOL_BUFFER_BYTES);
    this.#onError = onError;
  }

  add(buffer: MediaBuffer): void {
    const { data } = buffer;
    const { length } = data;
    this.#bytes += length;
    if (length >= TINY_BYTES) {
      this.#endRun();
      this.#pieces.push(data);
      if (buffer.writable && this.pool) this.#lent.push(buffer);
      return;
    }
    if (this.#runEnd + length > this.#slab.length) {
      this.#endRun();
      if (this.#slab.length > 0 && !this.#output.keepsPieces) this.#filled.push(this.#slab);
      this.#slab = this.#spare.pop() ?? uninitialised(SLAB_BYTES);
      this.#runStart = this.#runEnd = 0;
    }
    this.#slab.set(data, this.#runEnd);
    this.#runEnd += length;
  }

  /** Has what was added written, now or when the event loop is next idle. Returns a promise if there is no room. */
  submit(): Promise<void> | undefined {
    if (this.#bytes < BATCH_BYTES) this.#idle ??= setImmediate(() => this.#onIdle());
    else if (this.#writing) return this.#written.wait();
    else this.#write();
    return undefined;
  }

  /** Resolves when everything has been written, or writing has failed or been closed. */
  async drain(): Promise<void> {
    this.#write();
    while (this.#writing) await this.#written.wait();
  }

  /** Drops what waits, and resolves when no write is under way. */
  close(): Promise<void> {
    this.#closed = true;
    clearImmediate(this.#idle);
    return this.drain();
  }

  #onIdle(): void {
    this.#idle = undefined;
    this.#write();
  }

  #endRun(): void {
    if (this.#runEnd === this.#runStart) return;
    this.#pieces.push(this.#slab.subarray(this.#runStart, this.#runEnd));
    this.#runStart = this.#runEnd;
  }

  #write(): void {
    if (this.#writing || this.#bytes === 0) return;
    this.#endRun();
    const [pieces, size, filled, lent] = [this.#pieces, this.#bytes, this.#filled, this.#lent];
    this.#lent = [];
    this.#filled = [];
    this.#pieces = [];
    this.#bytes = 0;
    if (this.#closed) return;
    this.#writing = true;
    this.#output.write(pieces, size).then(
      () => {
        this.#spare.push(...filled);
        for (const buffer of lent) this.pool?.release(buffer);
        this.#next();
      },
      (thrown) => {
        if (!this.#closed) this.#onError(thrown);
        this.#closed = true;
        this.#next();
      },
    );
  }

  #next(): void {
    this.#writing = false;
    this.#write();
    this.#written.notify();
  }
}
