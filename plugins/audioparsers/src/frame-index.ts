import type { ByteInput, Reading } from "@sdk/base-elements";
import { SECOND } from "@sdk/flow";
import type { FrameClock } from "./frame-clock.js";
import type { Frame, FrameFormat } from "./frame-format.js";
import { FrameScanner, type Gaps } from "./frame-scanner.js";

/** A place between two packets, with all that is needed to read on from it. */
export interface Place<F> {
  readonly offset: number;
  readonly clock: FrameClock;
  readonly previous: F | undefined;
}

/** A stream up to this size is measured by counting all of its frames. */
const COUNTED_BYTES = 262_144;
const SAMPLE_BYTES = 32_768;
const SAMPLES = 6;
/** Padding makes the frames of a constant bit rate differ by up to this many bytes. */
const SLOT = 4;
const CHECKPOINT_BYTES = 1_048_576;

/** Finds the length of a seekable stream of frames, and the frame at a time. Neither format has an exact index. */
export class FrameIndex<F extends Frame> {
  readonly #format: FrameFormat<F>;
  readonly #first: F;
  readonly #end: number;
  readonly #gaps: Gaps;
  /** Places that earlier seeks have walked past, in order. */
  readonly #places: [Place<F>, ...Place<F>[]];

  constructor(format: FrameFormat<F>, start: Place<F>, first: F, end: number, gaps: Gaps) {
    this.#format = format;
    this.#first = first;
    this.#end = end;
    this.#gaps = gaps;
    this.#places = [start];
  }

  /** The duration in nanoseconds: exact for a short stream or a constant bit rate, and otherwise from samples. */
  *duration(input: ByteInput): Reading<number> {
    const start = this.#places[0].offset;
    const length = this.#end - start;
    if (length <= COUNTED_BYTES) return Math.round((yield* this.#sample(input, start, length)).seconds * SECOND);
    const stride = yield* this.#stride(input, length);
    if (stride) return Math.round(Math.floor((length + SLOT) / stride) * this.#frameTime);
    let [bytes, seconds] = [0, 0];
    for (let n = 0; n < SAMPLES; n++) {
      const sample = yield* this.#sample(input, start + Math.floor((length * (n + 0.5)) / SAMPLES), SAMPLE_BYTES);
      bytes += sample.bytes;
      seconds += sample.seconds;
    }
    return bytes && Math.round((seconds * SECOND * length) / bytes);
  }

  /** The place before the packet that plays at `time`: computed for a constant bit rate, and otherwise counted. */
  *find(input: ByteInput, time: number): Reading<Place<F>> {
    const from = (yield* this.#compute(input, time)) ?? this.#places.findLast(({ clock }) => clock.time <= time);
    const { offset, previous, clock: known } = from ?? this.#places[0];
    const clock = known.clone();
    const scanner = new FrameScanner(this.#format, this.#end, this.#gaps);
    scanner.previous = previous;
    input.position = offset;
    let last: Place<F> | undefined;
    yield* scanner.scan(input, ({ samples, sampleRate }, _data, start, end, at) => {
      const isThere = clock.time + (samples * SECOND) / sampleRate > time - 1;
      const isCheckpoint = at >= this.#places.at(-1)!.offset + CHECKPOINT_BYTES;
      if (isThere || isCheckpoint || at + 2 * (end - start) >= this.#end) {
        last = { offset: at, clock: clock.clone(), previous: scanner.previous };
        if (isCheckpoint) this.#places.push(last);
      }
      clock.advance(samples, sampleRate);
      return isThere;
    });
    return last ?? from ?? this.#places[0];
  }

  get #frameTime(): number {
    return (this.#first.samples * SECOND) / this.#first.sampleRate;
  }

  *#compute(input: ByteInput, time: number): Reading<Place<F> | undefined> {
    const start = this.#places[0];
    const stride = yield* this.#stride(input, 0);
    if (!stride) return undefined;
    const whole = Math.floor((this.#end - start.offset) / stride);
    const count = Math.min(Math.floor((time - start.clock.time) / this.#frameTime), whole) - 2;
    const offset = count > 0 && (yield* this.#stride(input, count * stride)) && (yield* this.#at(input, count, stride));
    if (!offset) return undefined;
    const clock = start.clock.clone();
    clock.advance(count * this.#first.samples, this.#first.sampleRate);
    return { offset, clock, previous: this.#first };
  }

  /** The mean bytes in a packet, if the first ones and some across the next `length` bytes lie on that grid. */
  *#stride(input: ByteInput, length: number): Reading<number | undefined> {
    const { offset } = this.#places[0];
    const { smallest, largest } = yield* this.#sample(input, offset, SAMPLE_BYTES);
    if (largest === 0 || largest - smallest > SLOT) return undefined;
    const exact = ((this.#first.bitrate ?? 0) * this.#frameTime) / (8 * SECOND);
    const stride = Math.abs(exact - largest) < SLOT && smallest < largest ? exact : largest;
    for (const part of length > 0 ? [0.37, 0.71, 1] : []) {
      const count = Math.max(0, Math.floor((length * part) / stride) - 2);
      if ((yield* this.#at(input, count, stride)) === undefined) return undefined;
    }
    return stride;
  }

  /** The offset of the frame with this number, if it is where a constant bit rate puts it. */
  *#at(input: ByteInput, count: number, stride: number): Reading<number | undefined> {
    const start = this.#places[0].offset;
    const from = (input.position = Math.max(start, Math.round(start + count * stride) - SLOT));
    const data = yield* input.peek(2 * SLOT + this.#format.headerSize);
    for (let at = 0; at <= 2 * SLOT; at++) {
      const frame = this.#format.parse(data, at, this.#first);
      const isAlike = frame && this.#format.matches(this.#first, frame) && frame.bitrate === this.#first.bitrate;
      if (isAlike && Math.abs(frame.size - this.#first.size) <= SLOT) return from + at;
    }
    return undefined;
  }

  *#sample(
    input: ByteInput,
    offset: number,
    length: number,
  ): Reading<{ bytes: number; seconds: number; smallest: number; largest: number }> {
    const sample = { bytes: 0, seconds: 0, smallest: Infinity, largest: 0 };
    const scanner = new FrameScanner(this.#format, Math.min(this.#end, offset + length), this.#gaps);
    input.position = offset;
    yield* scanner.scan(input, ({ samples, sampleRate }, _data, start, end) => {
      sample.bytes += end - start;
      sample.seconds += samples / sampleRate;
      sample.smallest = Math.min(sample.smallest, end - start);
      sample.largest = Math.max(sample.largest, end - start);
      return false;
    });
    return sample;
  }
}
