import type { ReportBytes } from "@sdk/flow";
import { BlockFlags, Id } from "../ids.js";
import { putInteger, putVint, uintLength, vintLength } from "./ebml.js";

const SLAB_BYTES = 65_536;
/** A payload up to this size is copied beside its header, which costs less than a buffer of its own. */
const COPY_BYTES = 1024;
/** The most that the headers of a group and its block take. */
const HEADER_BYTES = 32;

/**
 * Gathers one cluster, so that its size is known when it is written, also to a pipe.
 * Headers and small payloads are packed into a shared slab, and other payloads stay views.
 */
export class ClusterWriter {
  /** The timestamp of the open cluster. */
  time = 0;
  /** The size of the open cluster's content, or 0 if none is open. */
  size = 0;

  readonly #write: (data: Uint8Array) => void;
  #parts: Uint8Array[] = [];
  #slab = new Uint8Array(SLAB_BYTES);
  /** The slab's bytes from #start to #end are not yet in #parts. */
  #start = 0;
  #end = 0;

  constructor(write: (data: Uint8Array) => void) {
    this.#write = write;
  }

  open(time: number): void {
    this.#reserve(10);
    const length = uintLength(time);
    const slab = this.#slab;
    slab[this.#end] = Id.Timestamp;
    this.#end = putInteger(slab, putVint(slab, this.#end + 1, length), time, length);
    this.time = time;
    this.size = 2 + length;
  }

  /** Adds a SimpleBlock, or with `extras` (the group's other elements) a BlockGroup. */
  add(track: number, time: number, flags: number, data: Uint8Array, extras?: Uint8Array): void {
    this.#reserve(HEADER_BYTES);
    const slab = this.#slab;
    const blockSize = vintLength(track) + 3 + data.length;
    let at = this.#end;
    if (extras) {
      slab[at] = Id.BlockGroup;
      at = putVint(slab, at + 1, 1 + vintLength(blockSize) + blockSize + extras.length);
    }
    slab[at] = extras ? Id.Block : Id.SimpleBlock;
    at = putVint(slab, putVint(slab, at + 1, blockSize), track);
    const relative = time - this.time;
    slab[at++] = relative >> 8;
    slab[at++] = relative;
    slab[at++] = extras ? flags & ~(BlockFlags.Key | BlockFlags.Discardable) : flags;
    this.size += at - this.#end;
    this.#end = at;
    this.#append(data);
    if (extras) this.#append(extras);
  }

  /** Writes the open cluster, if there is one. */
  close(): void {
    if (this.size === 0) return;
    this.#reserve(12);
    this.#cut();
    const slab = this.#slab;
    const start = this.#end;
    this.#start = this.#end = putVint(slab, putInteger(slab, start, Id.Cluster, 4), this.size);
    this.#write(slab.subarray(start, this.#end));
    for (const part of this.#parts) this.#write(part);
    this.#parts = [];
    this.size = 0;
  }

  reportHeld(report: ReportBytes): void {
    for (const part of this.#parts) report(part);
  }

  #append(data: Uint8Array): void {
    this.size += data.length;
    if (data.length > COPY_BYTES) {
      this.#cut();
      this.#parts.push(data);
      return;
    }
    this.#reserve(data.length);
    this.#slab.set(data, this.#end);
    this.#end += data.length;
  }

  #cut(): void {
    if (this.#end > this.#start) this.#parts.push(this.#slab.subarray(this.#start, this.#end));
    this.#start = this.#end;
  }

  #reserve(length: number): void {
    if (this.#end + length <= SLAB_BYTES) return;
    this.#cut();
    this.#slab = new Uint8Array(SLAB_BYTES);
    this.#start = this.#end = 0;
  }
}
