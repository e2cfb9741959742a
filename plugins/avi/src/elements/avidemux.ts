import { BaseDemux, type ByteInput, type Reading } from "@sdk/base-elements";
import { parseRiffInfo } from "@sdk/codecs";
import { defineElement, MediaError, SECOND } from "@sdk/flow";
import { IndexReader, type IndexSources } from "../chunk-index.js";
import { IndexedReader } from "../indexed-reader.js";
import { MoviScanner } from "../movi-scanner.js";
import { needsFirstChunk } from "../payload.js";
import { CHUNK_HEADER_BYTES, chunksOf, fourccAt, spanOf, uint32At } from "../riff.js";
import { parseStreamLists, type StreamList } from "../stream-list.js";
import { Track } from "../track.js";

const LOOK_AHEAD_BYTES = 16_777_216;
/** Chunk IDs have two digits for the stream. */
const MAX_STREAMS = 100;

const sometimes = { direction: "src", presence: "sometimes", caps: "ANY" } as const;

/** Reads AVI, with OpenDML's extensions. */
export class AviDemux extends BaseDemux {
  static readonly definition = defineElement({
    name: "avidemux",
    class: "Codec/Demuxer",
    rank: 256,
    description: "Reads AVI and OpenDML",
    pads: {
      sink: "video/x-msvideo",
      "video_%u": sometimes,
      "audio_%u": sometimes,
      "subtitle_%u": sometimes,
      "data_%u": sometimes,
    },
  });

  #tracks: Track[] = [];
  #sources!: IndexSources;
  /** Where the first movi list says that it ends, or 0 if its writer did not say. */
  #moviEnd = 0;
  /** Loaded for the first packet or seek, as probing has no need of it. It is null if there is none to use. */
  #indexed: IndexedReader | null | undefined;

  protected override *readHeader(input: ByteInput): Reading {
    const form = yield* input.read(12);
    if (!/^(RIFF|ON2 )$/.test(fourccAt(form, 0)) || !/^(AVI|ON2f)/.test(fourccAt(form, 8))) {
      throw new MediaError("malformed", "the input does not start with an AVI header", { offset: 0 });
    }
    const lists = yield* this.#readUpToMovi(input);
    const start = input.position;
    const firstChunks = yield* this.#findFirstChunks(input, lists);
    this.#tracks = lists.map(
      (list, id) => new Track(list, firstChunks.get(id), (stream) => this.addStream({ ...stream, id })),
    );
    const idx1 = input.seekable && this.#moviEnd > 0 ? yield* this.#readTail(input) : undefined;
    this.#sources = { movi: start - 4, idx1, superIndexes: lists.map(({ superIndex }) => superIndex) };
    this.#indexed = undefined;
    input.position = start;
  }

  protected *readPackets(input: ByteInput): Reading {
    const indexed = yield* this.#loadIndex(input);
    const tracks = this.#tracks;
    try {
      if (indexed)
        yield* indexed.read(input, (offset) => this.warn("a chunk that does not match the index is left out", offset));
      // A recording that was not closed has more chunks than its index lists.
      input.position = indexed?.end ?? this.#sources.movi + 4;
      yield* new MoviScanner(input, tracks.length).scan({
        chunk: (stream, data) => tracks[stream]!.emit(data),
        info: input.seekable ? undefined : (size) => this.#readInfo(input, size),
        damage: (offset, size) => {
          this.warn(`${size} bytes that are in no chunk are skipped, and later times may be early`, offset);
          for (const stream of this.streams) stream.markDiscont();
        },
      });
    } finally {
      for (const track of tracks) track.flush();
    }
    if (input.size === undefined || input.size >= this.#moviEnd - 1) return;
    const message = `the input is cut short: it ends at byte ${input.size}, within a list that runs to ${this.#moviEnd}`;
    throw new MediaError("truncated", message, { offset: input.size });
  }

  protected override *seek(input: ByteInput, time: number): Reading {
    const indexed = yield* this.#loadIndex(input);
    if (indexed) yield* indexed.seek(input, time / SECOND);
    else for (const track of this.#tracks) track.moveTo(0);
  }

  *#readUpToMovi(input: ByteInput): Reading<StreamList[]> {
    const lists: StreamList[] = [];
    for (;;) {
      const offset = input.position;
      const head = yield* input.read(CHUNK_HEADER_BYTES);
      const size = uint32At(head, 4);
      const type = fourccAt(head, 0) === "LIST" ? fourccAt(yield* input.read(4), 0) : undefined;
      if (type === "movi") {
        this.#moviEnd = size > 4 && size < 0xffff_ffff ? offset + spanOf(size) : 0;
        if (lists.length > 0) return lists;
        throw new MediaError("malformed", "no stream is declared before the movi list", { offset });
      }
      if (type === "INFO" && size > 4) yield* this.#readInfo(input, size - 4);
      if (type === "hdrl" && size > 4) {
        const hdrl = yield* input.read(size - 4);
        for (const list of parseStreamLists(hdrl, (message) => this.warn(message, offset))) {
          if (lists.push(list) > MAX_STREAMS)
            throw new MediaError("malformed", `AVI holds at most ${MAX_STREAMS} streams`);
        }
        for (const { id, data } of chunksOf(hdrl)) if (id === "INFO") this.#addInfo(data, offset);
      }
      input.position = offset + spanOf(type ? Math.max(4, size) : size);
    }
  }

  /** Looks ahead for the first chunk of each stream whose format does not say enough. */
  *#findFirstChunks(input: ByteInput, lists: readonly StreamList[]): Reading<Map<number, Uint8Array>> {
    const found = new Map<number, Uint8Array>();
    const wanted = new Set(lists.flatMap(({ caps }, stream) => (needsFirstChunk(caps) ? [stream] : [])));
    if (wanted.size === 0) return found;
    input.keepFrom = input.position;
    const chunk = (stream: number, data: Uint8Array): boolean => {
      if (data.length > 0 && wanted.delete(stream)) found.set(stream, data);
      return wanted.size === 0;
    };
    try {
      yield* new MoviScanner(input, lists.length).scan({ chunk }, input.position + LOOK_AHEAD_BYTES);
    } catch (error) {
      // The cut is reported when the packets get there.
      if (!MediaError.is(error) || error.code !== "truncated") throw error;
    }
    input.keepFrom = undefined;
    return found;
  }

  /** Reads the tags that follow the first movi list, and finds idx1. */
  *#readTail(input: ByteInput): Reading<IndexSources["idx1"]> {
    let idx1: IndexSources["idx1"];
    for (let offset = this.#moviEnd; ; ) {
      input.position = offset;
      const head = yield* input.peek(12);
      const [id, size] = [fourccAt(head, 0), uint32At(head, 4)];
      if (head.length < 12 || id === "RIFF" || !/^[ -~]{4}$/.test(id)) return idx1;
      if (id === "idx1") idx1 = { start: offset + CHUNK_HEADER_BYTES, size };
      input.skip(12);
      if (id === "LIST" && fourccAt(head, 8) === "INFO" && size > 4) yield* this.#readInfo(input, size - 4);
      offset += spanOf(size);
    }
  }

  *#readInfo(input: ByteInput, size: number): Reading {
    if (size > this.limits.maxTagBytes) this.warn(`${size} bytes of tags are skipped (maxTagBytes)`, input.position);
    else this.#addInfo(yield* input.peek(size), input.position);
  }

  #addInfo(data: Uint8Array, offset: number): void {
    this.addTags(parseRiffInfo(data, (message) => this.warn(message, offset)));
  }

  *#loadIndex(input: ByteInput): Reading<IndexedReader | null> {
    if (this.#indexed !== undefined) return this.#indexed;
    const indexes = input.seekable ? yield* new IndexReader(input, this.#sources, this.limits).read() : undefined;
    const { idx1 } = this.#sources;
    if (!indexes && idx1?.size)
      this.warn("the index is cut short or does not fit the file, and is not used", idx1.start);
    this.#indexed = indexes ? new IndexedReader(this.#tracks, indexes) : null;
    return this.#indexed;
  }
}
