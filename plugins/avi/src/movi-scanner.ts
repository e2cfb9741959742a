import type { ByteInput, Reading } from "@sdk/base-elements";
import { CHUNK_HEADER_BYTES, fourccAt, isUntimedAt, spanOf, streamNumberAt, uint32At } from "./riff.js";

/** What a scan tells of the things that it meets. */
export interface ScanListener {
  /** Takes a stream's chunk, and returns true to end the scan. */
  chunk(stream: number, data: Uint8Array): boolean | void;
  /** Reads an INFO list, which starts at the input's position. */
  readonly info?: ((size: number) => Reading) | undefined;
  damage?(offset: number, size: number): void;
}

const LIST_HEADER_BYTES = 12;
/** The chunks that may lie among those of the streams. */
const OTHER_CHUNK = /^(RIFF|LIST|JUN[KQ]|idx1|indx|ix\d\d)$/;
/** When looking for the next chunk after damage, a larger one is taken for a chance match. */
const MAX_FOUND_BYTES = 16_777_216;

/** Reads chunks in the order that they are stored, with no index, through rec lists and OpenDML's further RIFFs. */
export class MoviScanner {
  readonly #input: ByteInput;
  readonly #streamCount: number;

  constructor(input: ByteInput, streamCount: number) {
    this.#input = input;
    this.#streamCount = streamCount;
  }

  /** Scans from the input's position until it ends or passes `limit`. */
  *scan(listener: ScanListener, limit = Infinity): Reading {
    const input = this.#input;
    while (input.position < limit) {
      const offset = input.position;
      const head = input.readNow(CHUNK_HEADER_BYTES) ?? (yield* input.peek(CHUNK_HEADER_BYTES));
      input.position = offset;
      if (head.length === 0) return;
      if (head.length < CHUNK_HEADER_BYTES) {
        if (head.some((byte) => byte !== 0)) yield* input.read(CHUNK_HEADER_BYTES);
        return;
      }
      const stream = streamNumberAt(head, 0);
      const size = uint32At(head, 4);
      if (stream >= 0 && stream < this.#streamCount && !isUntimedAt(head, 0)) {
        if (offset + size > limit) return;
        input.skip(CHUNK_HEADER_BYTES);
        if (listener.chunk(stream, input.readNow(size) ?? (yield* input.read(size)))) return;
        if (size % 2 === 1) yield* this.#skipPadding();
      } else if (this.#isChunk(head, 0)) yield* this.#passOver(fourccAt(head, 0), size, listener);
      else {
        const found = yield* this.#findChunk(limit);
        // What follows the last chunk is often padding or another program's data, and nothing is lost with it.
        if (found) listener.damage?.(offset, input.position - offset);
      }
    }
  }

  #isChunk(data: Uint8Array, at: number): boolean {
    const stream = streamNumberAt(data, at);
    if (stream >= 0) return stream < this.#streamCount;
    return data[at]! >= 0x49 && data[at]! <= 0x69 && OTHER_CHUNK.test(fourccAt(data, at));
  }

  /** Some writers leave out the byte that pads an odd size. */
  *#skipPadding(): Reading {
    const next = yield* this.#input.peek(5);
    if (!this.#isChunk(next, 0) || this.#isChunk(next, 1)) this.#input.skip(1);
  }

  *#passOver(id: string, size: number, listener: ScanListener): Reading {
    const input = this.#input;
    const offset = input.position;
    if (id === "RIFF" || id === "LIST") {
      const type = fourccAt(yield* input.read(LIST_HEADER_BYTES), 8);
      if (id === "RIFF" || type === "movi" || type === "rec " || size < 4) return;
      if (type === "INFO" && listener.info) yield* listener.info(size - 4);
    }
    input.position = offset + spanOf(size);
  }

  /** Moves to the next chunk of a stream that another chunk follows. */
  *#findChunk(limit: number): Reading<boolean> {
    const input = this.#input;
    const { keepFrom } = input;
    for (input.skip(1); input.position < limit; ) {
      const data = yield* input.window(CHUNK_HEADER_BYTES);
      if (data.length < CHUNK_HEADER_BYTES) {
        input.skip(data.length);
        break;
      }
      const last = data.length - CHUNK_HEADER_BYTES;
      const isCandidate = (at: number): boolean =>
        streamNumberAt(data, at) >= 0 && this.#isChunk(data, at) && uint32At(data, at + 4) <= MAX_FOUND_BYTES;
      let at = 0;
      while (at <= last && !isCandidate(at)) at++;
      input.skip(at);
      if (at > last) continue;

      const start = input.position;
      const span = spanOf(uint32At(data, at + 4));
      input.keepFrom = keepFrom ?? start;
      input.skip(span);
      const next = yield* input.peek(4);
      input.keepFrom = keepFrom;
      input.position = start;
      if (this.#isChunk(next, 0) || start + span === input.size) return true;
      input.skip(1);
    }
    return false;
  }
}
