import { type ReportBytes, Wakeup } from "@sdk/flow";
import { uninitialised } from "../memory.js";
import type { Output } from "./output.js";

/** A piece smaller than this is cheaper to copy than to hand to the kernel on its own. */
const TINY_BYTES = 1024;
const SLAB_BYTES = 1 << 17;
/** A write starts once this much has gathered, and the pipeline waits if as much again gathers meanwhile. */
const BATCH_BYTES = 1_179_648;
/** How long less than that waits for more, in a file that nobody reads until it is complete. */
const LINGER_MS = 100;

/** Gathers pieces into large writes, and keeps one write under way while the pipeline makes the next. */
export class Gatherer {
  readonly #output: Output;
  readonly #onError: (thrown: unknown) => void;
  readonly #written = new Wakeup();
  #pieces: Uint8Array[] = [];
  #beingWritten: readonly Uint8Array[] = [];
  #bytes = 0;
  #slab: Uint8Array = new Uint8Array(0);
  /** Slabs whose last bytes wait to be written, and slabs that can be filled again. */
  #filled: Uint8Array[] = [];
  readonly #spare: Uint8Array[] = [];
  #runStart = 0;
  #runEnd = 0;
  #writing = false;
  /** Whether what has gathered must be written, however little it is. */
  #isDue = false;
  #closed = false;
  #cancelIdle: (() => void) | undefined;

  constructor(output: Output, onError: (thrown: unknown) => void) {
    this.#output = output;
    this.#onError = onError;
  }

  add(data: Uint8Array): void {
    const { length } = data;
    this.#bytes += length;
    if (length >= TINY_BYTES) {
      this.#endRun();
      this.#pieces.push(data);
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

  /** Has what was added written, now or soon. Returns a promise if there is no room. */
  submit(): Promise<void> | undefined {
    if (this.#bytes < BATCH_BYTES) this.#cancelIdle ??= this.#whenIdle();
    else if (this.#writing) return this.#written.wait();
    else this.#write();
    return undefined;
  }

  /** Resolves when everything has been written, or writing has failed or been closed. */
  async drain(): Promise<void> {
    for (this.#write(); this.#writing; this.#write()) await this.#written.wait();
  }

  reportHeld(report: ReportBytes): void {
    this.#beingWritten.forEach(report);
    this.#pieces.forEach(report);
  }

  /** Drops what waits, and resolves when no write is under way. */
  close(): Promise<void> {
    this.#closed = true;
    this.#cancelIdle?.();
    return this.drain();
  }

  /** Each write wakes another thread, so a file gets few. A pipe's reader waits for every byte. */
  #whenIdle(): () => void {
    const write = (): void => {
      this.#cancelIdle = undefined;
      this.#isDue = true;
      this.#write();
    };
    if (!this.#output.rewrite) return clearImmediate.bind(undefined, setImmediate(write));
    return clearTimeout.bind(undefined, setTimeout(write, LINGER_MS));
  }

  #endRun(): void {
    if (this.#runEnd === this.#runStart) return;
    this.#pieces.push(this.#slab.subarray(this.#runStart, this.#runEnd));
    this.#runStart = this.#runEnd;
  }

  #write(): void {
    if (this.#writing) return;
    this.#isDue = false;
    if (this.#bytes === 0) return;
    this.#endRun();
    const [pieces, size, filled] = [this.#pieces, this.#bytes, this.#filled];
    this.#filled = [];
    this.#pieces = [];
    this.#bytes = 0;
    if (this.#closed) return;
    this.#writing = true;
    this.#beingWritten = pieces;
    this.#output.write(pieces, size).then(
      () => {
        this.#spare.push(...filled);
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
    this.#beingWritten = [];
    if (this.#isDue || this.#bytes >= BATCH_BYTES) this.#write();
    this.#written.notify();
  }
}
