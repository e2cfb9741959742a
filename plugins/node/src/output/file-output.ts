import { readSync } from "node:fs";
import { MediaError, type RewriteEvent } from "@sdk/flow";
import { uninitialised } from "../memory.js";
import type { Output } from "./output.js";
import type { TemporaryFile } from "./temporary-file.js";
import { writeAll } from "./write-all.js";

const SHIFT_BYTES = 1 << 20;

/** Writes a temporary file, can go back in it, and puts it in its target's place at the end. */
export class FileOutput implements Output {
  readonly #file: TemporaryFile;
  readonly finish: () => void;
  readonly #signal: AbortSignal;
  #size = 0;

  constructor(file: TemporaryFile, signal: AbortSignal, commit: () => void) {
    this.#file = file;
    this.finish = commit;
    this.#signal = signal;
  }

  write(pieces: Uint8Array[], size: number): Promise<void> {
    this.#size += size;
    return writeAll(this.#file.fd, pieces, size, this.#signal, this.#size - size);
  }

  async rewrite({ offset, data, insert }: RewriteEvent): Promise<void> {
    if (!(offset >= 0 && offset + (insert ? 0 : data.length) <= this.#size)) {
      throw new MediaError("usage", `cannot rewrite at ${offset}: only ${this.#size} bytes have been written`);
    }
    if (insert) await this.#shift(offset, data.length);
    await this.#writeAt(data, offset);
  }

  close(): void {
    this.#file.discard();
  }

  #writeAt(data: Uint8Array, offset: number): Promise<void> {
    return writeAll(this.#file.fd, [data], data.length, this.#signal, offset);
  }

  /** Moves everything from `offset` along, last block first, and reads each block while the one before is written. */
  async #shift(offset: number, distance: number): Promise<void> {
    const blocks = [uninitialised(SHIFT_BYTES), uninitialised(SHIFT_BYTES)];
    let writing: Promise<void> | undefined;
    for (let end = this.#size, turn = 0; end > offset; end -= SHIFT_BYTES, turn ^= 1) {
      const start = Math.max(offset, end - SHIFT_BYTES);
      const block = blocks[turn]!.subarray(0, end - start);
      try {
        for (let got = 0, count = 0; got < block.length; got += count) {
          count = readSync(this.#file.fd, block, got, block.length - got, start + got);
          if (count === 0) throw new Error("another program has shortened it");
        }
      } finally {
        await writing;
      }
      writing = this.#writeAt(block, start + distance);
    }
    await writing;
    this.#size += distance;
  }
}
