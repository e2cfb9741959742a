import type { ByteInput, Reading } from "@sdk/base-elements";
import { type Limits, MediaError, type Tags } from "@sdk/flow";
import { Id } from "../ids.js";
import { ClusterReader, type ClusterVisitor } from "./cluster-reader.js";
import { loadDecoders } from "./content-encodings.js";
import { ElementHeader, MAX_HEADER, Master, unsigned } from "./ebml.js";
import { readAttachments, readTags } from "./tags.js";
import { TrackEntry } from "./track-entry.js";

/** What a segment needs of its demuxer. */
export interface SegmentHost {
  readonly limits: Limits;
  warn(message: string, offset?: number): void;
  addTags(tags: Tags): void;
  omit(what: string): void;
  waitFor(promise: Promise<void>): Reading;
}

const MAX_SEEKS = 64;
const CHAPTERS = "the chapters";
/** The elements that are fetched when a seek head places them after the clusters. */
const FETCHED: readonly number[] = [Id.SeekHead, Id.Info, Id.Tracks, Id.Tags, Id.Attachments];

/** The top level of a file: everything but the clusters and the cues. */
export class Segment {
  /** Where the segment's content starts and ends. */
  start = 0;
  end = Infinity;
  firstCluster = 0;
  cuesOffset: number | undefined;
  /** Nanoseconds in one tick. */
  scale = 1_000_000;
  /** In nanoseconds. */
  duration: number | undefined;
  tracks: TrackEntry[] = [];

  readonly input: ByteInput;
  readonly #host: SegmentHost;
  /** The offsets of the content of the elements that have been read. */
  readonly #seen = new Set<number>();
  readonly #seeks: number[] = [];
  #hasInfo = false;

  constructor(input: ByteInput, host: SegmentHost) {
    this.input = input;
    this.#host = host;
  }

  /** Walks the clusters from the input's position. */
  walk(visitor: ClusterVisitor, end?: number): Reading {
    return new ClusterReader(this.input, this.end, this.#host.limits.maxPacketBytes, visitor).read(end);
  }

  /** Reads up to the first cluster, and what the seek heads point at. Leaves the input at the first cluster. */
  *readHeader(): Reading {
    const { input } = this;
    yield* this.#enter();
    try {
      yield* this.walk({
        block: () => true,
        stopsAtCluster: true,
        element: (id, size, offset) => this.readElement(id, size, offset),
        damage: (message, offset) => this.#host.warn(message, offset),
      });
    } catch (error) {
      // The tracks can be listed though the file is cut before its first cluster.
      if (!(MediaError.is(error) && error.code === "truncated" && this.tracks.length > 0)) throw error;
    }
    this.firstCluster = input.position;
    // The list grows while it is read, as one seek head may point at another.
    for (const offset of input.seekable ? this.#seeks : []) {
      const header = yield* this.headerAt(offset);
      if (header && FETCHED.includes(header.id)) yield* this.readElement(header.id, header.size, offset);
    }
    input.position = this.firstCluster;
    if (this.tracks.length === 0)
      throw new MediaError("malformed", "the segment has no tracks before its first cluster");
  }

  /** Moves to the content of the element at an offset, if a whole one is there. The input must be seekable. */
  *headerAt(offset: number): Reading<ElementHeader | undefined> {
    const { input } = this;
    const header = new ElementHeader();
    const size = input.size ?? Number.MAX_SAFE_INTEGER / 2;
    if (!(offset < size)) return undefined;
    input.position = offset;
    if (header.parse(yield* input.peek(MAX_HEADER), 0) !== "ok") return undefined;
    input.skip(header.length);
    return header.id === Id.Cluster || input.position + header.size <= size ? header : undefined;
  }

  /** Reads the top-level element at `start`, whose content the input is at, unless it has been read before. */
  *readElement(id: number, size: number, start: number): Reading<false> {
    const { input } = this;
    const { limits } = this.#host;
    const offset = input.position;
    if (id === Id.Cues) this.cuesOffset ??= start;
    if (id === Id.Chapters && size > 0) this.#host.omit(CHAPTERS);
    if (!FETCHED.includes(id) || this.#seen.has(offset)) return false;
    if (this.#seen.size < 2 * MAX_SEEKS) this.#seen.add(offset);
    const warn = (message: string): void => this.#host.warn(message, offset);
    const omit = (what: string): void => this.#host.omit(what);
    if (id === Id.Attachments) this.#host.addTags(yield* readAttachments(input, size, limits.maxTagBytes, warn, omit));
    else if (id === Id.Tags && size > limits.maxTagBytes) warn(`${size} bytes of tags were skipped (maxTagBytes)`);
    else {
      const element = yield* this.load(size);
      if (!element.isWhole) warn("a header or a list of tags is damaged, and was read only in part");
      if (id === Id.Tags) this.#host.addTags(readTags(element, this.tracks.length === 1, omit));
      else if (id === Id.SeekHead) this.#readSeekHead(element);
      else if (id === Id.Info) this.#readInfo(element);
      else if (this.tracks.length === 0) this.tracks = yield* this.readTracks(element, warn);
    }
    return false;
  }

  /** Reads an element's content into memory of its own, as it may be kept. */
  *load(size: number): Reading<Master> {
    const { maxHeaderBytes } = this.#host.limits;
    if (size > maxHeaderBytes) {
      throw new MediaError("limit", `a header has ${size} bytes, over the limit of ${maxHeaderBytes} (maxHeaderBytes)`);
    }
    return new Master((yield* this.input.read(size)).slice());
  }

  *readTracks(element: Master, warn: (message: string) => void): Reading<TrackEntry[]> {
    const loading = loadDecoders(element);
    if (loading) yield* this.#host.waitFor(loading);
    const { maxStreams, maxPacketBytes } = this.#host.limits;
    const tracks: TrackEntry[] = [];
    element.forEach(Id.TrackEntry, (entry) => {
      if (tracks.length >= maxStreams)
        throw new MediaError("limit", `the input has more than ${maxStreams} tracks (maxStreams)`);
      const track = new TrackEntry(entry, maxPacketBytes, warn);
      if (track.number > 0 && !tracks.some(({ number }) => number === track.number)) tracks.push(track);
      else warn("a track with no number of its own was left out");
    });
    return tracks;
  }

  /** Checks the EBML header, and moves into the segment. */
  *#enter(): Reading {
    const { input } = this;
    const header = new ElementHeader();
    for (let isFirst = true; header.id !== Id.Segment; isFirst = false) {
      const parsed = header.parse(yield* input.peek(MAX_HEADER), 0);
      if (parsed === "short")
        throw new MediaError("truncated", "the input is cut short: it ends before the segment starts");
      if (
        parsed === "invalid" ||
        (isFirst && header.id !== Id.EBML) ||
        (header.size === Infinity && header.id !== Id.Segment)
      ) {
        throw new MediaError("malformed", "the input does not start with an EBML header and a segment");
      }
      input.skip(header.length);
      if (isFirst) {
        const docType = (yield* this.load(header.size)).text(Id.DocType) ?? "matroska";
        if (docType !== "matroska" && docType !== "webm")
          throw new MediaError("unsupported", "the EBML document is neither Matroska nor WebM");
      } else if (header.id !== Id.Segment) input.skip(header.size);
    }
    this.start = input.position;
    // A writer that never came back to fill in the size leaves it at zero.
    this.end = this.start + (header.size || Infinity);
  }

  #readSeekHead(element: Master): void {
    element.forEach(Id.Seek, (seek) => {
      const id = unsigned(seek.child(Id.SeekID).data);
      const offset = this.start + (seek.uint(Id.SeekPosition) ?? 0);
      if (id === Id.Cues) this.cuesOffset ??= offset;
      else if (id === Id.Chapters) this.#host.omit(CHAPTERS);
      else if (FETCHED.includes(id) && this.#seeks.length < MAX_SEEKS) this.#seeks.push(offset);
    });
  }

  #readInfo(info: Master): void {
    if (this.#hasInfo) return;
    this.#hasInfo = true;
    this.scale = timestampScale(info);
    const duration = Math.round((info.float(Id.Duration) ?? 0) * this.scale);
    this.duration = duration > 0 && Number.isSafeInteger(duration) ? duration : undefined;
    this.#host.addTags({ title: info.text(Id.Title) });
  }
}

/** The nanoseconds in one tick, from an Info element. */
export const timestampScale = (info: Master): number => info.uint(Id.TimestampScale) || 1_000_000;
