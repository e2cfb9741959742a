import type { ByteInput, Reading } from "@sdk/base-elements";
import { type Limits, MediaError } from "@sdk/flow";
import type { TrackReader } from "./track-reader.js";

/** How many seconds one track may run ahead of another, to keep reading in the order of the file. */
const SLACK = 1;

/** Emits the samples of all tracks: in the order of the file, or of time where the file is badly interleaved. */
export class Interleaver {
  /** Set when a sample lay past the end of the input. Its track stops there, and the others go on. */
  cut: MediaError | undefined = undefined;
  readonly #readers: readonly TrackReader[];
  readonly #input: ByteInput;
  readonly #limits: Limits;
  readonly #isWhole: boolean;
  #emitted = 0;
  #furthest = 0;
  /** The time up to which the chosen track may go on without another look at the rest. */
  #horizon = 0;

  /** `isWhole` says that no fragments follow, so that a track ends with its cursor. */
  constructor(readers: readonly TrackReader[], input: ByteInput, limits: Limits, isWhole: boolean) {
    this.#readers = readers;
    this.#input = input;
    this.#limits = limits;
    this.#isWhole = isWhole;
  }

  /** Emits the samples at hand that start before `end`. A pipe keeps what the others need, and all from `resume` on. */
  *emit(end: number, resume: number): Reading {
    const input = this.#input;
    for (let reader = this.#choose(end, resume); reader; reader = this.#choose(end, resume)) {
      const cursor = reader.cursor!;
      input.position = cursor.offset;
      do {
        const { size } = cursor;
        if (size > this.#limits.maxPacketBytes) this.#refuseSize(size);
        const data = input.readNow(size) ?? (yield* this.#read(size));
        if (data) reader.emit(data, cursor.remaining === 0);
        if (data) this.#count(size);
        if (!data || !cursor.next()) this.#finish(reader, data !== undefined);
      } while (
        reader.cursor &&
        cursor.offset === input.position &&
        reader.time <= this.#horizon &&
        cursor.offset < end
      );
    }
  }

  *#read(size: number): Reading<Uint8Array | undefined> {
    try {
      return yield* this.#input.read(size);
    } catch (error) {
      if (!MediaError.is(error) || error.code !== "truncated") throw error;
      if (!this.cut || error.offset! < this.cut.offset!) this.cut = error;
      return undefined;
    }
  }

  #choose(end: number, resume: number): TrackReader | undefined {
    let lowest = Infinity;
    let earliest = Infinity;
    for (const reader of this.#readers) {
      if (reader.cursor && !reader.stream.isWanted) reader.cursor = undefined;
      if (!reader.cursor) continue;
      lowest = Math.min(lowest, reader.cursor.offset);
      if (reader.cursor.offset < end) earliest = Math.min(earliest, reader.time);
    }
    const input = this.#input;
    const floor = Math.min(lowest, resume);
    input.keepFrom = floor === Infinity ? undefined : floor;
    // A pipe can look only so far ahead. Past that, the order of the file is the only one to be had.
    const reach = input.seekable ? end : Math.min(end, lowest + this.#limits.maxSpoolBytes / 2);
    let chosen: TrackReader | undefined;
    let first: TrackReader | undefined;
    for (const reader of this.#readers) {
      const offset = reader.cursor?.offset ?? Infinity;
      if (offset >= reach) continue;
      if (offset === lowest) first = reader;
      if (reader.time <= earliest + SLACK && offset < (chosen?.cursor!.offset ?? Infinity)) chosen = reader;
    }
    this.#horizon = earliest + SLACK;
    return chosen ?? first;
  }

  /** Tables can name the same bytes any number of times, so the output is held in proportion to the input. */
  #count(size: number): void {
    this.#emitted += size || 16;
    if (size > 0) this.#furthest = Math.max(this.#furthest, this.#input.position);
    if (this.#emitted > 4 * this.#furthest + 1_000_000) {
      throw new MediaError("malformed", "the sample tables describe far more media than the file holds");
    }
  }

  #finish(reader: TrackReader, isRead: boolean): void {
    const { remaining, offset } = reader.cursor!;
    if (isRead && remaining > 0) {
      const message = `the tables of track ${reader.track.info.id} end ${remaining} samples early`;
      this.cut ??= new MediaError("truncated", message, { offset });
    }
    reader.cursor = undefined;
    if (this.#isWhole) reader.stream.end();
  }

  #refuseSize(size: number): never {
    const message = `a sample of ${size} bytes is over the limit of ${this.#limits.maxPacketBytes} (maxPacketBytes)`;
    throw new MediaError("limit", message, { offset: this.#input.position });
  }
}
