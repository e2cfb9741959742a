import { finished, type Readable } from "node:stream";
import { abortable, MediaError, Wakeup } from "@sdk/flow";
import type { Input } from "./input.js";

const MAX_AHEAD_BYTES = 1 << 20;
const MAX_AHEAD_CHUNKS = 64;

/** Reads a Node stream, a bounded distance ahead. */
export class StreamInput implements Input {
  readonly #stream: Readable;
  readonly #chunks: Uint8Array[] = [];
  readonly #arrived = new Wakeup();
  #bytes = 0;
  #end: { error: unknown } | undefined;

  constructor(stream: Readable) {
    this.#stream = stream;
    finished(stream, { writable: false }, (error) => this.#stop(error));
    stream.on("data", (chunk: unknown) => {
      if (!ArrayBuffer.isView(chunk)) {
        return this.#stop(new MediaError("usage", "the stream must give bytes: do not set an encoding on it"));
      }
      this.#chunks.push(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength));
      this.#bytes += chunk.byteLength;
      if (this.#bytes >= MAX_AHEAD_BYTES || this.#chunks.length >= MAX_AHEAD_CHUNKS) stream.pause();
      this.#arrived.notify();
    });
  }

  async read(_offset: number, _length: number, signal: AbortSignal): Promise<Uint8Array | undefined> {
    while (this.#chunks.length === 0 && !this.#end && !signal.aborted) {
      this.#stream.resume();
      await abortable(this.#arrived.wait(), signal);
    }
    const chunk = this.#chunks.shift();
    if (!chunk && this.#end?.error) throw this.#end.error;
    this.#bytes -= chunk?.length ?? 0;
    return chunk;
  }

  close(): void {
    this.#stream.destroy();
  }

  #stop(error: unknown): void {
    this.#end ??= { error };
    this.#stream.pause();
    this.#arrived.notify();
  }
}
