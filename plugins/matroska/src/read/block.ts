import type { BlockAddition } from "../additions.js";
import { BlockFlags, Id } from "../ids.js";
import { Master, signed, unsigned, vintAt, vintLength } from "./ebml.js";

const XIPH = 2;
const FIXED = 4;

/** Splits laced frames (RFC 9559, 10.3), or gives undefined if their sizes do not add up. */
function unlace(data: Uint8Array, lacing: number): Uint8Array[] | undefined {
  if (data.length === 0) return undefined;
  const count = data[0]! + 1;
  const sizes: number[] = [];
  let at = 1;
  let size = 0;
  for (let i = 1; i < count; i++) {
    if (lacing === FIXED) size = (data.length - 1) / count;
    else if (lacing === XIPH) {
      size = 0;
      for (let part = 255; part === 255; size += part) part = data[at++] ?? 0;
    } else {
      const length = vintLength(data[at] ?? 0);
      if (length > 8 || at + length > data.length) return undefined;
      // Each size after the first is a signed difference from the one before.
      size += vintAt(data, at, length) - (i > 1 ? 2 ** (7 * length - 1) - 1 : 0);
      at += length;
    }
    if (size < 0 || !Number.isInteger(size)) return undefined;
    sizes.push(size);
  }
  const frames = sizes.map((length) => data.subarray(at, (at += length)));
  frames.push(data.subarray(at));
  return at <= data.length ? frames : undefined;
}

/** A SimpleBlock or a BlockGroup. One object is used for every block. */
export class Block {
  track = 0;
  /** In ticks, from the cluster's timestamp. */
  relativeTime = 0;
  key = true;
  /** The frame, when there is no lacing. */
  frame!: Uint8Array;
  laced: Uint8Array[] | undefined;
  /** In ticks. */
  duration: number | undefined;
  /** In nanoseconds. */
  discardPadding = 0;
  additions: BlockAddition[] | undefined;

  /** Reads a SimpleBlock or a Block from `start` to `end`. Returns whether it is sound. */
  parse(data: Uint8Array, start: number, end: number): boolean {
    const length = vintLength(data[start] ?? 0);
    const at = start + length;
    if (length > 8 || at + 3 > end) return false;
    const flags = data[at + 2]!;
    const lacing = flags & BlockFlags.Lacing;
    this.track = vintAt(data, start, length);
    this.relativeTime = ((data[at]! << 24) >> 16) | data[at + 1]!;
    this.key = (flags & BlockFlags.Key) !== 0;
    this.frame = data.subarray(at + 3, end);
    this.laced = lacing ? unlace(this.frame, lacing) : undefined;
    this.duration = this.additions = undefined;
    this.discardPadding = 0;
    return !lacing || this.laced !== undefined;
  }

  /** Reads a BlockGroup. Returns whether it is sound. */
  parseGroup(data: Uint8Array): boolean {
    const group = new Master(data);
    const block = group.bytes(Id.Block);
    if (!block || !this.parse(block, 0, block.length)) return false;
    this.key = true;
    group.each((id, start, end) => {
      if (id === Id.ReferenceBlock) this.key = false;
      else if (id === Id.BlockDuration) this.duration = unsigned(data.subarray(start, end));
      else if (id === Id.DiscardPadding) this.discardPadding = signed(data.subarray(start, end));
      else if (id === Id.BlockAdditions) this.#addMore(new Master(data.subarray(start, end)));
      return false;
    });
    return true;
  }

  #addMore(additions: Master): void {
    additions.forEach(Id.BlockMore, (more) => {
      const data = more.bytes(Id.BlockAdditional);
      if (data && (this.additions ??= []).length < 256)
        this.additions.push({ id: more.uint(Id.BlockAddID) ?? 1, data: data.slice() });
    });
  }
}
