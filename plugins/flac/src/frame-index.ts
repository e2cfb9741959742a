import type { ByteInput, Reading } from "@sdk/base-elements";
import type { FlacFrameHeader } from "@sdk/codecs";
import type { Frame, FrameFinder } from "./frame-finder.js";

const SEEK_POINT_SIZE = 18;
/** Bisection stops when this little is left to read through. */
const CLOSE_ENOUGH = 65_536;

/** Relates samples to frames, by the numbers in their headers. Sample 0 is the first in the file. */
export class FrameIndex {
  /** The number in the stream of the file's first sample, which is not 0 in a piece of a longer stream. */
  readonly origin: number;

  readonly #finder: FrameFinder;
  readonly #start: number;
  readonly #samplesPerNumber: number;
  readonly #seekTable: DataView | undefined;

  constructor(finder: FrameFinder, { offset, header, next }: Frame, seekTable: Uint8Array | undefined) {
    const countsSamples = header.variableBlockSize || (next !== undefined && next.number - header.number > 1);
    this.#finder = finder;
    this.#start = offset;
    this.#samplesPerNumber = countsSamples ? 1 : header.samples;
    this.#seekTable = seekTable && new DataView(seekTable.buffer, seekTable.byteOffset, seekTable.length);
    this.origin = header.number * this.#samplesPerNumber;
  }

  /** The first sample of a frame. */
  sampleOf(header: FlacFrameHeader): number {
    return header.number * this.#samplesPerNumber - this.origin;
  }

  /** The count of samples, from the last whole frame before `end`. */
  *countSamples(input: ByteInput, end: number): Reading<number | undefined> {
    for (let span = CLOSE_ENOUGH; span <= 256 * CLOSE_ENOUGH; span *= 4) {
      const from = (input.position = Math.max(this.#start, end - span));
      let last: Frame | undefined;
      for (let frame: Frame | undefined; (frame = yield* this.#finder.find(input, last?.next)); last = frame) {
        input.skip(frame.length);
      }
      if (last) return Math.max(0, this.sampleOf(last.header) + last.header.samples);
      if (from === this.#start) break;
    }
    return undefined;
  }

  /** The offset of a frame shortly before `sample`. Seek points are only the first guesses, so a stale one is harmless. */
  *find(input: ByteInput, sample: number, end: number): Reading<number> {
    const guesses = this.#seekPoints(sample + this.origin);
    let [low, high] = [this.#start, end];
    while (high - low > CLOSE_ENOUGH) {
      const guess = guesses.shift() ?? Math.floor((low + high) / 2);
      if (guess <= low || guess >= high) continue;
      input.position = guess;
      const frame = yield* this.#finder.find(input, undefined, high);
      if (frame && this.sampleOf(frame.header) <= sample) low = frame.offset;
      else high = guess;
    }
    return low;
  }

  /** The offsets of the seek points on each side of a sample. */
  #seekPoints(sample: number): number[] {
    const table = this.#seekTable;
    let before: number[] = [];
    for (let at = 0; table && at + SEEK_POINT_SIZE <= table.byteLength; at += SEEK_POINT_SIZE) {
      const offset = this.#start + Number(table.getBigUint64(at + 8));
      if (Number(table.getBigUint64(at)) > sample) return [...before, offset];
      before = [offset];
    }
    return before;
  }
}
