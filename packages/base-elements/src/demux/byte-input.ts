import { MediaError } from "@sdk/flow";
import type { ByteSupply } from "./byte-supply.js";

/** Format code that may have to wait for input. Call it with `yield*`. A bare `yield` lets queued packets go out. */
export type Reading<T = void> = Generator<undefined, T, void>;

const NOTHING: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

/**
 * The input of a demuxer or parser, the same for a file, a pipe, a Blob or HTTP.
 * What it returns are read-only views, and bytes are copied only when a read spans two blocks. They stay valid, except
 * in the `readPackets` of a demuxer that sets `reportsHeld`: there, one that is neither emitted nor reported lasts
 * until the next read.
 */
export class ByteInput {
  /** The offset of the next read. Setting it costs nothing. Going back needs `seekable` or `keepFrom`. */
  position = 0;
  /** Keeps the bytes from this offset on, up to `maxSpoolBytes`, so that even a pipe can go back to them. */
  keepFrom: number | undefined = undefined;
  /** @internal Set while enough packets are queued that reads should pause to let them out. */
  congested = false;

  readonly #supply: ByteSupply;
  #chunk = NOTHING;
  #chunkStart = 0;

  /** @internal */
  constructor(supply: ByteSupply) {
    this.#supply = supply;
  }

  /** Whether any offset can be read at any time. */
  get seekable(): boolean {
    return this.#supply.seekable;
  }

  /** The length of the input. When it is not seekable, this is known only once the end has arrived. */
  get size(): number | undefined {
    return this.#supply.size;
  }

  /**
   * Says that nothing emitted from here on is a view of the input, so that its memory is reused whatever downstream
   * holds. Call it in the `readPackets` of a demuxer. A view then lasts until the next read.
   * `allocate` makes the blocks that a long input is read into, such as in the memory of a WebAssembly module. Each must
   * be at the start of an ArrayBuffer of its own. Pushed input and short reads are not in those blocks.
   */
  reuseMemory(allocate?: (size: number) => Uint8Array): void {
    this.#supply.recycle(false, allocate);
  }

  /** Reads exactly `length` bytes. Fails with `truncated` if the input ends first. */
  *read(length: number): Reading<Uint8Array> {
    const ready = this.readNow(length);
    if (ready) return ready;
    const data = this.position + length > (this.size ?? Infinity) ? undefined : yield* this.peek(length);
    if (data?.length !== length) {
      const message = `the input is cut short: it ends at byte ${this.size}, within ${length} bytes that start at ${this.position}`;
      throw new MediaError("truncated", message, { offset: this.position });
    }
    this.position += length;
    return data;
  }

  /** Reads `length` bytes if they are at hand. For hot loops: `input.readNow(n) ?? (yield* input.read(n))`. */
  readNow(length: number): Uint8Array | undefined {
    const from = this.position - this.#chunkStart;
    if (!(from >= 0 && from + length <= this.#chunk.length && length >>> 0 === length) || this.congested)
      return undefined;
    this.position += length;
    return this.#chunk.subarray(from, from + length);
  }

  /** The next `length` bytes, or fewer at the end, without moving. */
  *peek(length: number): Reading<Uint8Array> {
    const data = yield* this.window(length);
    return data.length > length ? data.subarray(0, length) : data;
  }

  /** All that is at hand from the position on, without moving: at least `minimum` bytes, or fewer at the end. */
  *window(minimum = 1): Reading<Uint8Array> {
    if (this.congested) yield;
    const supply = this.#supply;
    const { position } = this;
    if (!(Number.isSafeInteger(position + minimum) && Number.isInteger(position) && position >= 0 && minimum >= 0)) {
      throw new MediaError("malformed", `the input asks for ${minimum} bytes at offset ${position}`);
    }
    const from = position - this.#chunkStart;
    if (from >= 0 && from + minimum <= this.#chunk.length) return this.#chunk.subarray(from);

    const limit = Math.max(supply.limits.maxPacketBytes, supply.limits.maxHeaderBytes);
    if (Math.min(minimum, (this.size ?? Infinity) - position) > limit) {
      const message = `the input declares ${minimum} bytes in one piece, over the limit of ${limit} (maxPacketBytes, maxHeaderBytes)`;
      throw new MediaError("limit", message, { offset: position });
    }
    supply.floor = Math.min(position, this.keepFrom ?? position);
    this.#chunk = NOTHING;
    supply.want(position, position + minimum);
    while (supply.starved) yield;

    const length = Math.min(minimum, supply.run.end - position);
    if (length <= 0) return NOTHING;
    [this.#chunk, this.#chunkStart] = supply.run.chunkAt(position);
    const rest = this.#chunk.subarray(position - this.#chunkStart);
    return rest.length >= length ? rest : supply.run.join(position, length);
  }

  /** Whether there is nothing at the position. */
  *atEnd(): Reading<boolean> {
    return (yield* this.window()).length === 0;
  }

  /** Moves on by `length` bytes, without reading them where the input can seek. */
  skip(length: number): void {
    if (!(length >= 0)) throw new MediaError("malformed", `the input declares a size of ${length}`);
    this.position += length;
  }
}
