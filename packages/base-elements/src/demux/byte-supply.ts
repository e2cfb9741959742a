import { BlockRecycler, type Limits, type MediaBuffer, MediaError, type ReportBytes, type SinkPad } from "@sdk/flow";
import { type BlockRequest, ByteRun } from "./byte-run.js";

const FIRST_BLOCK = 65_536;
const LARGEST_BLOCK = 1_048_576;
/** Free memory before a recycled block, for the start of the packet that the block before it ends within. */
const HEADROOM = 524_288;
/** Reading interleaved tracks in time order may step back a little. Once it has, this much is kept to spare a read. */
const LOOK_BEHIND = 2_097_152;
/** Tracks that are far apart in a file are each read through a run of their own. */
const MAX_RUNS = 8;

/** Views of a Node Buffer are Buffers, which are several times slower to make. */
const plain = (data: Uint8Array): Uint8Array =>
  data.constructor === Uint8Array ? data : new Uint8Array(data.buffer, data.byteOffset, data.length);

/** Holds the bytes around the reading position, whether they are pushed to it or pulled in blocks. */
export class ByteSupply {
  readonly limits: Limits;
  readonly seekable: boolean;
  size: number | undefined;
  /** The run that reading is in. */
  run: ByteRun;
  /** In push mode, the earliest offset that may still be read. */
  floor = 0;

  readonly #pad: SinkPad;
  #otherRuns: ByteRun[] = [];
  #lookBehind = 0;
  #recycler: BlockRecycler | undefined;
  /** Recycled blocks that are being read into, perhaps for a run that has been dropped. */
  readonly #filling = new Set<Uint8Array>();
  #wantedStart = 0;
  #wantedEnd = 0;

  constructor(pad: SinkPad, limits: Limits) {
    this.#pad = pad;
    this.limits = limits;
    this.seekable = pad.mode === "pull";
    this.run = new ByteRun(0, FIRST_BLOCK, this.seekable);
    this.size = this.seekable ? pad.size : undefined;
  }

  /** Whether the range last asked for is still incomplete. */
  get starved(): boolean {
    const end = Math.min(this.#wantedEnd, this.size ?? Infinity);
    return this.run.end < end && this.#wantedStart < end;
  }

  /** Asks for a range. It is in `run`, as far as the input reaches, once `starved` is false. */
  want(start: number, end: number): void {
    this.#wantedStart = start;
    this.#wantedEnd = end;
    if (this.seekable) this.#selectRun(start);
    else if (start < this.run.start && start < end) {
      const message = "this file is laid out for reading out of order, and the input cannot seek; read it from a file";
      throw new MediaError("unsupported", message, { offset: start });
    }
  }

  /** Forgets the range last asked for. The blocks so far are not reused, as a seek may keep views of them. */
  cancel(): void {
    this.#wantedEnd = 0;
    this.#recycler = undefined;
  }

  /** Reads into recycled blocks from here on. If views of them are `pushed`, the pipeline must allow it. */
  recycle(pushed: boolean, allocate = (size: number): Uint8Array => new Uint8Array(size)): void {
    const holder = pushed ? this.#pad.element : (report: ReportBytes) => this.reportHeld(report);
    this.#recycler = this.seekable ? new BlockRecycler(holder, () => allocate(HEADROOM + LARGEST_BLOCK)) : undefined;
  }

  reportHeld(report: ReportBytes): void {
    for (const run of [this.run, ...this.#otherRuns]) run.reportHeld(report);
    for (const block of this.#filling) report(block);
  }

  /** Takes pushed chunks. */
  push(buffers: readonly MediaBuffer[]): void {
    for (let i = 0; i < buffers.length; i++) this.run.append(plain(buffers[i]!.data));
    this.run.trim(this.floor);
    if (this.floor < this.#wantedStart && this.run.end - this.floor > this.limits.maxSpoolBytes) {
      const limit = `${this.limits.maxSpoolBytes} bytes (maxSpoolBytes)`;
      const message = `the input cannot seek, and reading it would hold more than ${limit}; read it from a file`;
      throw new MediaError("limit", message, { offset: this.floor });
    }
  }

  /** Notes that nothing more will be pushed. */
  end(): void {
    this.size = this.run.end;
  }

  /** Reads the next block of the wanted range. While reading stays sequential, the one after is asked for too. */
  pull(): Promise<void> | undefined {
    const { run } = this;
    run.trim(this.#wantedStart - this.#lookBehind);
    const { block, length, into } = run.ahead ?? this.#request(Math.min(this.#wantedEnd - run.end, 16 * LARGEST_BLOCK));
    run.ahead = undefined;
    const take = (data: Uint8Array): undefined => {
      const isSteady = run.blockSize === LARGEST_BLOCK && block instanceof Promise;
      if (data.buffer === into?.buffer) run.appendOverlapping(plain(data), this.#wantedStart);
      else run.append(plain(data));
      run.trim(this.#wantedStart - this.#lookBehind);
      // Small blocks are not recycled, so a reader that recycles leaves them behind sooner.
      run.blockSize = Math.min(run.blockSize * (this.#recycler ? 4 : 2), LARGEST_BLOCK);
      if (data.length < length) this.size = run.end;
      else if (isSteady && run.end < (this.size ?? Infinity)) run.ahead = this.#request(0);
    };
    return block instanceof Promise ? block.then(take) : take(block);
  }

  #request(least: number): BlockRequest {
    const { run } = this;
    const length = Math.min(Math.max(run.blockSize, least), (this.size ?? Infinity) - run.end);
    const into = length === LARGEST_BLOCK ? this.#recycler?.take()?.subarray(HEADROOM) : undefined;
    const block = this.#pad.read(run.end, length, into);
    if (block instanceof Promise) {
      if (into) this.#filling.add(into);
      const done = (): boolean => this.#filling.delete(into!);
      // A block that is never needed must not fail the run.
      block.then(done, done);
    }
    return { block, length, into };
  }

  #selectRun(offset: number): void {
    const reaches = (run: ByteRun): boolean => offset >= run.start && offset < run.end + run.blockSize / 2;
    if (reaches(this.run)) return;
    if (offset < this.run.start && offset >= this.run.start - LOOK_BEHIND) this.#lookBehind = LOOK_BEHIND;
    const next = this.#otherRuns.find(reaches) ?? new ByteRun(offset, FIRST_BLOCK, true);
    this.#otherRuns = [this.run, ...this.#otherRuns.filter((run) => run !== next)].slice(0, MAX_RUNS);
    this.run = next;
  }
}
