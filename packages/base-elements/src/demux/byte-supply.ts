import { type Limits, MediaError, type SinkPad } from "@sdk/flow";
import { type BlockRequest, ByteRun } from "./byte-run.js";

const FIRST_BLOCK = 65_536;
const LARGEST_BLOCK = 1_048_576;
/** Reading interleaved tracks in time order steps back a little; this much is kept so that it costs no read. */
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
  reusesMemory = false;

  readonly #pad: SinkPad;
  #otherRuns: ByteRun[] = [];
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

  /** Reads the next block of the wanted range. While reading stays sequential, the one after is asked for too. */
  pull(): Promise<void> | undefined {
    const { run } = this;
    run.trim(this.#wantedStart - (this.reusesMemory ? 0 : LOOK_BEHIND));
    const { block, length } = run.ahead ?? this.#request(Math.min(this.#wantedEnd - run.end, 16 * LARGEST_BLOCK));
    run.ahead = undefined;
    const take = (data: Uint8Array): undefined => {
      const isSteady = run.blockSize === LARGEST_BLOCK && block instanceof Promise;
      run.append(plain(data));
      run.blockSize = Math.min(run.blockSize * 2, LARGEST_BLOCK);
      if (data.length < length) this.size = run.end;
      else if (isSteady && run.end < (this.size ?? Infinity)) run.ahead = this.#request(0);
    };
    return block instanceof Promise ? block.then(take) : take(block);
  }

  #request(least: number): BlockRequest {
    const { run } = this;
    const length = Math.min(Math.max(run.blockSize, least), (this.size ?? Infinity) - run.end);
    const block = this.#pad.read(run.end, length, length === LARGEST_BLOCK ? this.#spareBlock() : undefined);
    // A block that is never needed must not fail the run.
    if (block instanceof Promise) block.catch(() => {});
    return { block, length };
  }

  /** Memory that nothing refers to any more. The block being parsed and the one before it may be in use. */
  #spareBlock(): Uint8Array | undefined {
    const { run } = this;
    if (!this.reusesMemory) return undefined;
    const spare = run.reused.find(({ buffer }) => !run.uses(buffer));
    if (spare || run.reused.length === 3) return spare;
    run.reused.push(new Uint8Array(LARGEST_BLOCK));
    return run.reused.at(-1);
  }

  #selectRun(offset: number): void {
    const reaches = (run: ByteRun): boolean => offset >= run.start && offset < run.end + run.blockSize / 2;
    if (reaches(this.run)) return;
    const next = this.#otherRuns.find(reaches) ?? new ByteRun(offset, FIRST_BLOCK, true);
    this.#otherRuns = [this.run, ...this.#otherRuns.filter((run) => run !== next)].slice(0, MAX_RUNS);
    this.run = next;
  }
}
