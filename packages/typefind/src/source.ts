/** Random access to bytes. A pad in pull mode is one. */
export interface RangeReader {
  /** `undefined` for a stream, which is then never read further than a typefinder asks. */
  readonly size: number | undefined;
  /** Returns fewer than `length` bytes only at the end. */
  read(offset: number, length: number): Uint8Array | Promise<Uint8Array>;
}

/** Bytes in memory, bare or in a buffer. */
export type TypefindData = Uint8Array | ArrayBuffer | { readonly data: Uint8Array };

/** Anything that can be identified. */
export type TypefindSource = TypefindData | Blob | RangeReader;

interface Run {
  start: number;
  bytes: Uint8Array;
}

const BLOCK_SIZE = 4096;
const MAX_READ_AHEAD = 65_536;

/** Holds the ranges that a search has read, and reads more. */
export class Source {
  readonly size: number | undefined;
  readonly #read: RangeReader["read"] | undefined;
  readonly #runs: Run[] = [];
  #end: number;

  constructor(source: TypefindSource) {
    const bytes = bytesOf(source);
    if (bytes) {
      this.#runs.push({ start: 0, bytes });
      this.size = bytes.length;
    } else {
      const reader = readerOf(source as Blob | RangeReader);
      this.#read = (offset, length) => reader.read(offset, length);
      this.size = reader.size;
    }
    this.#end = this.size ?? Infinity;
  }

  /** The bytes from `start` to `end` or to the end of the source, or undefined if they have to be fetched. */
  view(start: number, end: number): Uint8Array | undefined {
    const length = Math.min(end, this.#end) - start;
    if (!(length > 0)) return new Uint8Array(0);
    for (const run of this.#runs) {
      const at = start - run.start;
      // Not subarray(), which is several times slower on Node's Buffer.
      if (at >= 0 && at + length <= run.bytes.length) {
        return new Uint8Array(run.bytes.buffer, run.bytes.byteOffset + at, length);
      }
    }
    return undefined;
  }

  /** Makes `view(start, end)` succeed. A run that grows is doubled, so that a long scan takes few reads. */
  async fetch(start: number, end: number): Promise<void> {
    const reach = ({ start, bytes }: Run): number => start + bytes.length;
    let run = this.#runs.find((other) => other.start <= start && start <= reach(other) + BLOCK_SIZE);
    if (!run) {
      run = { start, bytes: new Uint8Array(0) };
      this.#runs.push(run);
    }
    const from = reach(run);
    const ahead = this.size === undefined ? 0 : Math.min(Math.max(BLOCK_SIZE, run.bytes.length), MAX_READ_AHEAD);
    const length = Math.min(Math.max(end, from + ahead), this.#end) - from;
    const more = await this.#read!(from, length);
    if (more.length < length) this.#end = from + more.length;
    // Copied, because a reader may use its memory again.
    const bytes = new Uint8Array(run.bytes.length + more.length);
    bytes.set(run.bytes);
    bytes.set(more, run.bytes.length);
    run.bytes = bytes;
  }
}

function bytesOf(source: TypefindSource): Uint8Array | undefined {
  if (ArrayBuffer.isView(source)) return source;
  if (source instanceof ArrayBuffer) return new Uint8Array(source);
  const { data, read } = (source ?? {}) as { data?: Uint8Array; read?: unknown };
  return !read && ArrayBuffer.isView(data) ? data : undefined;
}

function readerOf(source: Blob | RangeReader): RangeReader {
  if (typeof source === "object" && source !== null) {
    if ("arrayBuffer" in source) {
      return {
        size: source.size,
        read: async (offset, length) => new Uint8Array(await source.slice(offset, offset + length).arrayBuffer()),
      };
    }
    if ("read" in source && !("pipe" in source)) return source;
  }
  throw new TypeError(
    "Pass a Uint8Array, an ArrayBuffer, a buffer with data, a Blob or { size, read(offset, length) }",
  );
}
