import type { ByteInput, Reading } from "@sdk/base-elements";
import type { ChunkIndex } from "./chunk-index.js";
import { CHUNK_HEADER_BYTES, spanOf, streamNumberAt, uint32At } from "./riff.js";
import type { Track } from "./track.js";

interface Cursor {
  readonly number: number;
  readonly track: Track;
  readonly index: ChunkIndex;
  /** The next entry to read. */
  entry: number;
}

/** Chunks are read in the file's order until one stream is this many seconds ahead, as in a file that is not interleaved. */
const MAX_LEAD = 1;

/** Reads chunks through the index. */
export class IndexedReader {
  /** The offset after the last chunk in the index. */
  readonly end: number = 0;
  readonly #cursors: readonly Cursor[];

  constructor(tracks: readonly Track[], indexes: readonly ChunkIndex[]) {
    this.#cursors = tracks.map((track, number) => ({ number, track, index: indexes[number]!, entry: 0 }));
    for (const index of indexes) {
      for (let entry = 0; entry < index.length; entry++) {
        this.end = Math.max(this.end, index.offset(entry) + spanOf(index.size(entry)));
      }
    }
  }

  /** Emits the chunks from the cursors on. `damage` is told of each that is not where the index says. */
  *read(input: ByteInput, damage: (offset: number) => void): Reading {
    for (let cursor = this.#next(); cursor; cursor = this.#next()) {
      const { track, index } = cursor;
      const entry = cursor.entry++;
      const size = index.size(entry);
      if (size > 0 && track.stream.isWanted) {
        input.position = index.offset(entry);
        const whole = CHUNK_HEADER_BYTES + size;
        const isInside = input.position >= 0 && input.position + whole <= (input.size ?? Infinity);
        const chunk = isInside && (input.readNow(whole) ?? (yield* input.read(whole)));
        if (chunk && streamNumberAt(chunk, 0) === cursor.number && uint32At(chunk, 4) === size) {
          track.emit(chunk.subarray(CHUNK_HEADER_BYTES), index.isKey(entry));
          if (cursor.entry === index.length) track.flush();
          continue;
        }
        damage(index.offset(entry));
        track.stream.markDiscont();
      }
      track.count += track.weigh(size);
      if (entry % 4096 === 0) yield;
    }
  }

  /** Moves each video cursor to a key frame before `seconds`, and the other cursors to before the earliest of those. */
  *seek(input: ByteInput, seconds: number): Reading {
    let earliest = seconds;
    for (const cursor of this.#cursors.filter(({ track }) => track.isVideo && track.stream.isWanted)) {
      moveBefore(cursor, seconds);
      // With B-frames, a key frame is shown later than its chunk's time, so the one before it may be the one wanted.
      for (let keys = 0; cursor.entry > 0; stepBack(cursor)) {
        if (yield* isKeyFrame(input, cursor)) keys++;
        if (keys === 2) break;
      }
      earliest = Math.min(earliest, cursor.track.secondsAt(cursor.track.count));
    }
    for (const cursor of this.#cursors) {
      if (!cursor.track.isVideo || !cursor.track.stream.isWanted) moveBefore(cursor, earliest);
    }
  }

  #next(): Cursor | undefined {
    let first: Cursor | undefined;
    let earliest: Cursor | undefined;
    let firstTime = 0;
    let earliestTime = Infinity;
    for (const cursor of this.#cursors) {
      if (cursor.entry >= cursor.index.length) continue;
      const time = cursor.track.secondsAt(cursor.track.count);
      if (time < earliestTime) {
        earliest = cursor;
        earliestTime = time;
      }
      if (!first || cursor.index.offset(cursor.entry) < first.index.offset(first.entry)) {
        first = cursor;
        firstTime = time;
      }
    }
    return firstTime > earliestTime + MAX_LEAD ? earliest : first;
  }
}

/** Moves to the last chunk that starts by `seconds`. */
function moveBefore(cursor: Cursor, seconds: number): void {
  const { track, index } = cursor;
  let count = 0;
  for (cursor.entry = 0; cursor.entry + 1 < index.length; cursor.entry++) {
    const next = count + track.weigh(index.size(cursor.entry));
    if (track.secondsAt(next) > seconds) break;
    count = next;
  }
  track.moveTo(count);
}

function stepBack(cursor: Cursor): void {
  cursor.track.count -= cursor.track.weigh(cursor.index.size(--cursor.entry));
}

/** Some writers mark every frame as a key frame, so the chunk has the last word. */
function* isKeyFrame(input: ByteInput, { track, index, entry }: Cursor): Reading<boolean> {
  if (!index.isKey(entry) || index.size(entry) === 0) return false;
  input.position = index.offset(entry) + CHUNK_HEADER_BYTES;
  return track.isKey(yield* input.peek(Math.min(index.size(entry), 1_048_576))) ?? true;
}
