import type { ByteInput, Reading } from "@sdk/base-elements";
import { defaultLimits, MediaError } from "@sdk/flow";
import { Id } from "../ids.js";
import { Block } from "./block.js";
import { ElementHeader, MAX_HEADER, unsigned, vintAt, vintLength } from "./ebml.js";
import { findCluster } from "./resync.js";

/** What is done with the content of a segment. */
export interface ClusterVisitor {
  /** `time` is in ticks. Return true to stop. */
  block(block: Block, time: number): boolean;
  /** Called with the input at the content of a top-level element that is no cluster. Return true to stop. */
  element?(id: number, size: number, offset: number): Reading<boolean>;
  /** Set it to stop with the input at the next cluster. */
  readonly stopsAtCluster?: boolean;
  /** Told of bytes that were stepped over. */
  damage?(message: string, offset: number): void;
}

const TOP_LEVEL: readonly number[] = [
  Id.EBML,
  Id.Segment,
  Id.SeekHead,
  Id.Info,
  Id.Tracks,
  Id.Cluster,
  Id.Cues,
  Id.Attachments,
  Id.Chapters,
  Id.Tags,
];
const IGNORED: readonly number[] = [Id.Void, Id.CRC32, Id.Position, Id.PrevSize, Id.SilentTracks, Id.EncryptedBlock];
const IN_CLUSTER: readonly number[] = [Id.SimpleBlock, Id.BlockGroup, Id.Timestamp];
/** An element that we do not know is taken for damage if it is larger than this. */
const MAX_UNKNOWN_BYTES = 1_048_576;
/** How many blocks are read in one go, before the packets are let out. */
const BURST = 256;

type Step = "next" | "stop" | "damaged";

/**
 * Walks a segment as one flat run of elements. IDs tell the levels apart, so a cluster of unknown size needs no
 * special case: it lasts until the next top-level element.
 */
export class ClusterReader {
  readonly #input: ByteInput;
  readonly #visitor: ClusterVisitor;
  readonly #maxPacketBytes: number;
  readonly #header = new ElementHeader();
  readonly #block = new Block();
  #segmentEnd: number;
  /** Infinity in a cluster of unknown size, and 0 outside any. */
  #clusterEnd = 0;
  #clusterTime = 0;

  constructor(input: ByteInput, segmentEnd: number, maxPacketBytes: number, visitor: ClusterVisitor) {
    this.#input = input;
    this.#segmentEnd = segmentEnd;
    this.#maxPacketBytes = maxPacketBytes;
    this.#visitor = visitor;
  }

  /** Reads from a top-level element to the end of the input, or until an element starts at or after `end`. */
  *read(end = Infinity): Reading {
    const input = this.#input;
    while (input.position < end) {
      const data = yield* input.window(MAX_HEADER);
      const offset = input.position;
      if (data.length === 0) return this.#checkEnd();
      if (this.#readSimpleBlocks(data, end)) return;
      if (input.position > offset) continue;
      const step = yield* this.#readElement(data);
      if (step === "stop") return;
      if (step === "damaged" && !(yield* this.#resync(offset, end))) return;
    }
  }

  /** The hot loop: takes the simple blocks that lie whole in `data`. Returns whether the visitor asked to stop. */
  #readSimpleBlocks(data: Uint8Array, end: number): boolean {
    const input = this.#input;
    const block = this.#block;
    const base = input.position;
    const limit = Math.min(data.length, this.#clusterEnd - base, end - base);
    for (let at = 0, count = 0; count < BURST && data[at] === Id.SimpleBlock; count++) {
      const length = vintLength(data[at + 1] ?? 0);
      const start = at + 1 + length;
      if (length > 4 || start > limit) break;
      const size = vintAt(data, at + 1, length);
      // All ones stand for an unknown size.
      if (size > this.#maxPacketBytes || size === (1 << (7 * length)) - 1) break;
      at = start + size;
      if (at > limit || !block.parse(data, start, at)) break;
      input.position = base + at;
      if (this.#visitor.block(block, this.#clusterTime + block.relativeTime)) return true;
    }
    return false;
  }

  *#readElement(data: Uint8Array): Reading<Step> {
    const input = this.#input;
    const offset = input.position;
    const parsed = this.#header.parse(data, 0);
    const { id, size, length } = this.#header;
    const isTopLevel = parsed === "ok" && TOP_LEVEL.includes(id);
    // Taggers and downloaders leave other bytes after a segment.
    if (offset >= this.#segmentEnd && offset >= this.#clusterEnd && !isTopLevel) return "stop";
    if (parsed === "short") throw this.#cut(offset);
    if (parsed === "invalid") return "damaged";
    if (id === Id.Cluster && this.#visitor.stopsAtCluster) return "stop";
    input.skip(length);
    if (isTopLevel) return yield* this.#readTopLevel(id, size, offset);

    const inCluster = offset < this.#clusterEnd;
    if (size === Infinity || input.position + size > (inCluster ? this.#clusterEnd : this.#segmentEnd))
      return "damaged";
    if (IN_CLUSTER.includes(id)) return inCluster ? yield* this.#readChild(id, size) : "damaged";
    if (!IGNORED.includes(id) && !(yield* this.#leadsToKnownElement(size))) return "damaged";
    input.skip(size);
    return "next";
  }

  *#readTopLevel(id: number, size: number, offset: number): Reading<Step> {
    const input = this.#input;
    const end = input.position + size;
    this.#clusterEnd = id === Id.Cluster ? end : 0;
    if (id === Id.Cluster) return "next";
    if (id === Id.Segment) this.#segmentEnd = end;
    else if (size === Infinity) return "damaged";
    if (this.#visitor.element && (yield* this.#visitor.element(id, size, offset))) return "stop";
    if (id !== Id.Segment) input.position = end;
    return "next";
  }

  *#readChild(id: number, size: number): Reading<Step> {
    const input = this.#input;
    const block = this.#block;
    if (size > (id === Id.Timestamp ? 8 : this.#maxPacketBytes)) {
      // With no cluster size to bear it out, an enormous size is more likely damage than a packet.
      if (id === Id.Timestamp || (this.#clusterEnd === Infinity && size > defaultLimits.maxPacketBytes))
        return "damaged";
      throw new MediaError(
        "limit",
        `a block has ${size} bytes, over the limit of ${this.#maxPacketBytes} (maxPacketBytes)`,
      );
    }
    const offset = input.position;
    const data = input.readNow(size) ?? (yield* input.read(size));
    if (id === Id.Timestamp) this.#clusterTime = unsigned(data);
    else if (!(id === Id.SimpleBlock ? block.parse(data, 0, size) : block.parseGroup(data))) {
      this.#visitor.damage?.("a damaged block was left out", offset);
    } else if (this.#visitor.block(block, this.#clusterTime + block.relativeTime)) return "stop";
    return "next";
  }

  /** Tells an element from a later version of the format from noise, by what follows it. */
  *#leadsToKnownElement(size: number): Reading<boolean> {
    if (size > MAX_UNKNOWN_BYTES) return false;
    const data = yield* this.#input.peek(size + MAX_HEADER);
    if (data.length === size) return true;
    if (this.#header.parse(data, size) !== "ok") return false;
    return [TOP_LEVEL, IGNORED, IN_CLUSTER].some((ids) => ids.includes(this.#header.id));
  }

  *#resync(offset: number, end: number): Reading<boolean> {
    const input = this.#input;
    input.position = Math.max(input.position, offset + 1);
    const found = (yield* findCluster(input, end)) !== undefined;
    const rest = found ? "up to the next cluster" : "and no cluster follows";
    this.#visitor.damage?.(`${input.position - offset} damaged bytes were skipped, ${rest}`, offset);
    this.#clusterEnd = 0;
    return found;
  }

  #checkEnd(): void {
    const size = this.#input.size ?? this.#input.position;
    const promised = [this.#segmentEnd, this.#clusterEnd, this.#input.position];
    if (promised.some((end) => end > size && end !== Infinity)) throw this.#cut(size);
  }

  #cut(offset: number): MediaError {
    return new MediaError(
      "truncated",
      `the input is cut short: it ends at byte ${this.#input.size}, within the segment`,
      { offset },
    );
  }
}
