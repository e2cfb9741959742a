import { type Limits, MediaError, type SinkPad } from "@sdk/flow";
import { ByteRun } from "./byte-run.js";

const FIRST_BLOCK = 65_536;
const LARGEST_BLOCK = 1_048_576;
/** Reading interleaved tracks in time order steps back a little; this much is kept so that it costs no read. */
const LOOK_BEHIND = 2_097_152;
/** Tracks that are far apart in a file are each read through a run of their own. */
const MAX_RUNS = 8;
/** Blocks that are reused are small enough to stay in the processor's cache. */
const REUSED_BLOCK = 262_144;

/** Views of a Node Buffer are Buffers, which are several times slower to make. */
const plain = (data: Uint8Array): Uint8Array =>
  data.constructor === Uint8Array ? data : new Uint8Array(data.buffer, data.byteOffset, data.length);

/** Holds the bytes around the reading position, whether they are pushed to it or pulled in blocks. */
export class ByteSupply {
  readonly limits: Limits;
  readonly seekable: boolean;
  size: number | undefined;
  /** The run that reading is in. */
  run: ByteRun = new ByteRun(0, FIRST_BLOCK);
  /** In push mode, the earliest offset that may still be read. */
  floor = 0;
  reusesMemory = false;

  readonly #pad: SinkPad;
  #otherRuns: ByteRun[] = [];
  /** Two blocks that take turns, as a read may span the one before. */
  readonly #reused: Uint8Array[] = [];
  #wantedStart = 0;
  #wantedEnd = 0;

  constructor(pad: SinkPad, limits: Limits) {
    this.#pad = pad;
    this.limits = limits;
    this.seekable = pad.mode === "pull";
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

  /** Forgets the range last asked for. */
  cancel(): void {
    this.#wantedEnd = 0;
  }

  /** Takes a pushed chunk. */
  push(chunk: Uint8Array): void {
    this.run.append(plain(chunk));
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

  /** Reads the next block of the wanted range. */
  pull(): Promise<void> | undefined {
    const { run } = this;
    const into = this.#spareBlock();
    const needed = into?.length ?? Math.max(run.blockSize, Math.min(this.#wantedEnd - run.end, 16 * LARGEST_BLOCK));
    const length = Math.min(needed, (this.size ?? Infinity) - run.end);
    const take = (block: Uint8Array): undefined => {
      run.trim(this.#wantedStart - LOOK_BEHIND);
      run.append(plain(block));
      run.blockSize = Math.min(run.blockSize * 2, LARGEST_BLOCK);
      if (block.length < length) this.size = run.end;
    };
    const block = this.#pad.read(run.end, length, into);
    return block instanceof Promise ? block.then(take) : take(block);
  }

  /** A block to read into that no run refers to any more, if the wanted range allows that. */
  #spareBlock(): Uint8Array | undefined {
    const { run } = this;
    if (!this.reusesMemory || this.#wantedEnd - this.#wantedStart > FIRST_BLOCK || this.#wantedStart > run.end)
      return undefined;
    this.#otherRuns = [];
    run.trim(this.#wantedStart);
    if (this.#reused.length < 2) this.#reused.unshift(new Uint8Array(REUSED_BLOCK));
    else this.#reused.reverse();
    return run.uses(this.#reused[0]!.buffer) ? undefined : this.#reused[0];
  }

  #selectRun(offset: number): void {
    const reaches = (run: ByteRun): boolean => offset >= run.start && offset < run.end + run.blockSize / 2;
    if (reaches(this.run)) return;
    const next = this.#otherRuns.find(reaches) ?? new ByteRun(offset, FIRST_BLOCK);
    this.#otherRuns = [this.run, ...this.#otherRuns.filter((run) => run !== next)].slice(0, MAX_RUNS);
    this.run = next;
  }
}
