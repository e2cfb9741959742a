import type { ByteInput, Reading } from "@sdk/base-elements";
import { ByteReader } from "@sdk/bytes";
import { parseId3v2, parseRiffInfo, parseWaveFormat, type Tags, type WaveFormat } from "@sdk/codecs";
import { type Limits, MediaError } from "@sdk/flow";

/** The header of a chunk. */
export interface Chunk {
  readonly id: string;
  readonly size: number;
  /** The offset of its content. */
  readonly start: number;
}

const UNKNOWN_SIZE = 0xffff_ffff;
/** What GStreamer, SoX and arecord declare when they write to a pipe. */
const isPlaceholder = (size: number): boolean => (size >= 0x7fff_0000 && size <= 0x8000_0000) || size >= 0xffff_ff00;
const isChunkId = (id: string): boolean => /^[\w ][ -~]{3}$/.test(id);
const MAX_FORMAT_BYTES = 18 + 0xffff;

/** Walks the chunks of a WAVE form, and keeps what they say. */
export class WaveChunks {
  bigEndian = false;
  format: WaveFormat | undefined;
  /** The length in samples, from the fact or ds64 chunk. */
  sampleCount: number | undefined;

  readonly #limits: Limits;
  readonly #warn: (message: string, offset: number) => void;
  #formEnd = 0;
  #longDataSize: number | undefined;
  #info: Tags = {};
  #id3: Tags = {};

  constructor(limits: Limits, warn: (message: string, offset: number) => void) {
    this.#limits = limits;
    this.#warn = warn;
  }

  /** ID3 wins, as it names its encoding. */
  get tags(): Tags {
    return { ...this.#info, ...this.#id3 };
  }

  /** Reads up to the samples, and returns where they end: Infinity if their writer did not say. */
  *readHead(input: ByteInput): Reading<number> {
    const form = new ByteReader(yield* input.read(12));
    const magic = form.getFourcc();
    this.bigEndian = magic === "RIFX";
    this.#formEnd = 8 + this.#getSize(form);
    if (!/^(RIF[FX]|[RB][FW]64)$/.test(magic) || form.getFourcc() !== "WAVE") {
      throw new MediaError("malformed", "the input does not start with a WAVE header", { offset: 0 });
    }
    let data: Chunk | undefined;
    while (!data || !this.format) {
      const chunk = this.#parseHeader(yield* input.read(8), input.position);
      if (chunk.id === "data") data = chunk;
      else if (!isChunkId(chunk.id) && chunk.size > 0) {
        throw new MediaError("malformed", "a chunk before the samples is damaged", { offset: chunk.start - 8 });
      }
      if (chunk === data && this.format) break;
      if (chunk === data) input.keepFrom = chunk.start;
      yield* this.#readChunk(input, chunk);
    }
    input.position = data.start;
    input.keepFrom = undefined;
    return yield* this.#dataEnd(input, data);
  }

  /** Reads the chunks after the samples, and returns the offset of whatever follows that is no chunk. */
  *readTail(input: ByteInput, dataStart: number, dataEnd: number): Reading<number> {
    yield* skipPadding(input, dataEnd, dataEnd - dataStart);
    for (;;) {
      const head = yield* input.peek(8);
      const chunk = head.length === 8 ? this.#parseHeader(head, input.position + 8) : undefined;
      if (!chunk || !isChunkId(chunk.id)) return input.position;
      input.skip(8);
      if (chunk.id === "fmt ") input.skip(chunk.size);
      else yield* this.#readChunk(input, chunk);
    }
  }

  *#dataEnd(input: ByteInput, { start, size }: Chunk): Reading<number> {
    if (this.#longDataSize && (size === UNKNOWN_SIZE || size === 0)) return start + this.#longDataSize;
    if (size === 0) {
      const next = String.fromCharCode(...(yield* input.peek(4)));
      return /^(LIST|id3 |ID3 |JUNK|cue )$/.test(next) ? start : Infinity;
    }
    // Some writers go on past 4 GB, and let the size wrap.
    const wraps = input.seekable ? Math.floor(((input.size ?? 0) - start - size) / 2 ** 32) : 0;
    if (isPlaceholder(size) && this.#formEnd <= start + size + 1) return Infinity;
    return size === UNKNOWN_SIZE ? Infinity : start + size + Math.max(0, wraps) * 2 ** 32;
  }

  *#readChunk(input: ByteInput, { id, size, start }: Chunk): Reading {
    if (id === "fmt ") {
      this.format = parseWaveFormat(yield* input.read(Math.min(size, MAX_FORMAT_BYTES)), this.bigEndian);
    } else if (id === "ds64" && size >= 24) {
      const sizes = new ByteReader(yield* input.read(24));
      const [form, data, samples] = [0, 1, 2].map(() => sizes.getUint64LE());
      this.#formEnd = 8 + Number(form);
      if (data! < 2n ** 52n) this.#longDataSize = Number(data);
      if (samples! < 2n ** 52n) this.sampleCount = Number(samples) || undefined;
    } else if (id === "fact") {
      const count = yield* input.peek(Math.min(size, 4));
      if (count.length === 4) this.sampleCount ??= this.#getSize(new ByteReader(count)) % UNKNOWN_SIZE || undefined;
    } else if (id === "LIST" || id.toLowerCase() === "id3 ") yield* this.#readTags(input, { id, size, start });
    yield* skipPadding(input, start + size, size);
  }

  *#readTags(input: ByteInput, { id, size, start }: Chunk): Reading {
    const warn = (message: string): void => this.#warn(message, start);
    if (id === "LIST" && String.fromCharCode(...(yield* input.peek(4))) !== "INFO") return;
    if (size > this.#limits.maxTagBytes) return warn(`${size} bytes of tags are skipped (maxTagBytes)`);
    const data = yield* input.peek(size);
    if (id === "LIST") this.#info = { ...this.#info, ...parseRiffInfo(data, warn) };
    else this.#id3 = { ...this.#id3, ...parseId3v2(data, warn) };
  }

  #parseHeader(head: Uint8Array, start: number): Chunk {
    const reader = new ByteReader(head);
    return { id: reader.getFourcc(), size: this.#getSize(reader), start };
  }

  #getSize(reader: ByteReader): number {
    return this.bigEndian ? reader.getUint32BE() : reader.getUint32LE();
  }
}

/** Moves past the end of a chunk. Some writers leave out the byte that pads an odd size. */
function* skipPadding(input: ByteInput, end: number, size: number): Reading {
  input.position = end;
  if (size % 2 === 0) return;
  const next = String.fromCharCode(...(yield* input.peek(4)));
  if (!/^(fmt |data|fact|LIST|id3 |ID3 |JUNK|cue |bext|smpl)$/.test(next)) input.skip(1);
}
