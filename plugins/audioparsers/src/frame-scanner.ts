import type { ByteInput, Reading } from "@sdk/base-elements";
import { type Frame, type FrameFormat, MEASURE_SPAN, packetEnd } from "./frame-format.js";

/** Is shown the packet from `start` to `end` of `data`, which is at `offset` in the input. True stops before it. */
export type Visitor<F> = (frame: F, data: Uint8Array, start: number, end: number, offset: number) => boolean;

/** What a scanner's owner does about bytes that are not frames. */
export interface Gaps {
  /** Moves past any tags at the input's position. */
  skipTags?(input: ByteInput): Reading;
  /** Called at a packet that no other follows. Gives where the frames end, if that can be told by now. */
  findEnd?(input: ByteInput): Reading<number | undefined>;
  junk?(offset: number, length: number): void;
}

/** Packets between two looks at the input, which is when queued packets go out. */
const BATCH = 128;
const ID3 = 0x49;
const APE = 0x41;

/** Finds frames: it follows them while they are in step, and otherwise searches for a run of them. */
export class FrameScanner<F extends Frame> {
  /** Where the frames end and trailing tags begin. */
  end: number;
  /** The last frame, when the input's position is just after it. */
  previous: F | undefined;
  /** The offset of a last packet that is not whole. */
  cutAt: number | undefined;

  readonly #format: FrameFormat<F>;
  readonly #gaps: Gaps;

  constructor(format: FrameFormat<F>, end = Infinity, gaps: Gaps = {}) {
    this.#format = format;
    this.end = end;
    this.#gaps = gaps;
  }

  /** Visits each whole packet from the input's position on. What it finds does not depend on how the bytes arrive. */
  *scan(input: ByteInput, visit: Visitor<F>): Reading {
    const format = this.#format;
    const { headerSize } = format;
    for (;;) {
      const { previous } = this;
      let data = yield* input.window(headerSize);
      let frame = previous && input.position < this.end ? format.parse(data, 0, previous) : undefined;
      if (!frame?.size || !format.matches(previous!, frame)) {
        frame = yield* this.#search(input);
        if (!frame) return;
        data = yield* input.window(headerSize);
      }
      let size = packetEnd(format, data, 0, frame);
      for (let asked = 0; size + headerSize > Math.max(data.length, asked); size = packetEnd(format, data, 0, frame)) {
        asked = size + headerSize;
        data = yield* input.window(asked);
      }
      const offset = input.position;
      const isFollowed = format.parse(data, size, frame) !== undefined;
      if (!isFollowed && this.#gaps.findEnd) this.end = (yield* this.#gaps.findEnd(input)) ?? this.end;
      const isLast = offset + size === Math.min(this.end, data.length < size + headerSize ? input.size! : Infinity);
      if (!isFollowed && !isLast && (yield* this.#skipOverrun(input, data.subarray(0, size + headerSize), frame)))
        continue;
      if (size > data.length || offset + size > this.end) {
        this.cutAt = offset;
        return;
      }
      if (this.#follow(input, data, frame, size, visit)) return;
    }
  }

  /** The hot loop: visits a packet, then those after it in `data` for as long as another is seen to follow. */
  #follow(input: ByteInput, data: Uint8Array, first: F, firstSize: number, visit: Visitor<F>): boolean {
    const format = this.#format;
    const base = input.position;
    const limit = Math.min(data.length - format.headerSize, this.end - base);
    let frame = first;
    let start = 0;
    let end = firstSize;
    let next = end <= limit ? format.parse(data, end, frame) : undefined;
    for (let count = 0; ; count++) {
      if (visit(frame, data, start, end, base + start)) return true;
      this.previous = frame;
      input.position = base + end;
      if (count === BATCH || !next?.size || !format.matches(frame, next)) return false;
      frame = next;
      start = end;
      end = packetEnd(format, data, start, frame);
      next = end <= limit ? format.parse(data, end, frame) : undefined;
      if (!next) return false;
    }
  }

  /** Where bytes were lost, a run of frames starts inside the one in `data`. Moves there if so, leaving that one out. */
  *#skipOverrun(input: ByteInput, data: Uint8Array, frame: F): Reading<boolean> {
    const format = this.#format;
    const { position, keepFrom } = input;
    input.keepFrom ??= position;
    let found = 0;
    for (let at = 1; !found && at < frame.size && at + format.headerSize <= data.length; at++) {
      const inner = format.parse(data, at, frame);
      if (!inner?.size || !format.matches(frame, inner)) continue;
      input.position = position + at;
      if (yield* this.#confirm(input, inner, true)) found = at;
    }
    input.position = position + found;
    input.keepFrom = keepFrom;
    if (found) {
      this.previous = frame;
      this.#gaps.junk?.(position, found);
    }
    return found > 0;
  }

  /** Moves to the next frame that others confirm. Zeros and tags on the way are not junk. */
  *#search(input: ByteInput): Reading<F | undefined> {
    const format = this.#format;
    const { previous } = this;
    let junkFrom: number | undefined;
    const report = (to: number): void => {
      if (junkFrom !== undefined && to > junkFrom) this.#gaps.junk?.(junkFrom, to - junkFrom);
      junkFrom = undefined;
    };
    for (;;) {
      const data = yield* input.window(format.headerSize);
      const base = input.position;
      const whole = data.length < format.headerSize ? data.length : data.length - format.headerSize + 1;
      const stop = Math.min(whole, this.end - base);
      if (stop <= 0) {
        report(Math.min(base, this.end));
        return undefined;
      }
      let at = 0;
      let frame: F | undefined;
      for (; at < stop; at++) {
        const byte = data[at];
        if (byte === 0) continue;
        frame = format.parse(data, at, previous);
        if (frame || (byte === ID3 && data[at + 1] === 0x44) || (byte === APE && data[at + 1] === 0x50)) break;
        junkFrom ??= base + at;
      }
      const offset = (input.position = base + at);
      if (at === stop) continue;
      if (frame?.size === 0) frame = format.measure?.(yield* input.peek(MEASURE_SPAN));
      else if (!frame && this.#gaps.skipTags) yield* this.#gaps.skipTags(input);
      if (frame && (yield* this.#confirm(input, frame, junkFrom !== undefined))) {
        report(offset);
        return frame;
      }
      if (input.position > offset) report(offset);
      else junkFrom ??= offset;
      input.position = Math.max(input.position, offset + 1);
    }
  }

  /** Whether enough frames follow the one at the position. Fewer will do where a frame was to be expected. */
  *#confirm(input: ByteInput, first: F, afterJunk: boolean): Reading<boolean> {
    const format = this.#format;
    const isKnown = this.previous !== undefined && format.matches(this.previous, first);
    const needed = Math.min(format.proof, (afterJunk ? format.proof : 2) - (isKnown && !afterJunk ? 1 : 0));
    const { position, keepFrom } = input;
    input.keepFrom ??= position;
    let count = 1;
    for (let frame = first, size = first.size; count < needed; count++) {
      input.position += size;
      const data = yield* input.peek(format.headerSize);
      const end = Math.min(this.end, data.length < format.headerSize ? input.size! : Infinity);
      const next = format.parse(data, 0, frame);
      if (next?.size && format.matches(frame, next)) [frame, size] = [next, next.size];
      else if (!(size = format.continuation?.(data, 0, frame) ?? 0)) {
        const meetsEnd = input.position === end || startsTag(data);
        if (meetsEnd || (end < input.position + format.headerSize && (count > 1 || !afterJunk))) count = needed;
        break;
      }
    }
    input.position = position;
    input.keepFrom = keepFrom;
    return count >= needed;
  }
}

function startsTag(data: Uint8Array): boolean {
  return /^(TAG|ID3|APET|LYRI)/.test(String.fromCharCode(...data.subarray(0, 4)));
}
