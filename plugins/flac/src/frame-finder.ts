import type { ByteInput, Reading } from "@sdk/base-elements";
import { findSyncWord } from "@sdk/bytes";
import { type FlacFrameHeader, type FlacStreamInfo, parseFlacFrameHeader } from "@sdk/codecs";
import { frameLength } from "./frame-length.js";

/** A whole frame in the input. */
export interface Frame {
  readonly offset: number;
  readonly length: number;
  readonly header: FlacFrameHeader;
  /** The header right after it, if that is the next in order. */
  readonly next: FlacFrameHeader | undefined;
}

const MAX_HEADER_SIZE = 16;
/** Audio looks like a header by chance less than once in 100 MB, so more than this in one frame means damage. */
const MAX_FALSE_HEADERS = 2;

/** Old encoders number the frames of a variable block size by sample without saying so. */
function follows(next: FlacFrameHeader, header: FlacFrameHeader): boolean {
  const step = next.number - header.number;
  if (next.variableBlockSize !== header.variableBlockSize) return false;
  return step === header.samples || (step === 1 && !header.variableBlockSize);
}

/** Finds FLAC frames. One ends where a header with a good CRC and the next number starts. */
export class FrameFinder {
  /** The first header that the last search passed, because its frame was cut short or damaged. */
  brokenAt: number | undefined;

  readonly #info: FlacStreamInfo;
  readonly #end: number;

  constructor(info: FlacStreamInfo, end: number) {
    this.#info = info;
    this.#end = end;
  }

  /** Moves to the next whole frame that starts before `limit`. `known` is the header at the position, if any. */
  *find(input: ByteInput, known?: FlacFrameHeader, limit: number = this.#end): Reading<Frame | undefined> {
    this.brokenAt = undefined;
    for (let header = known; (header ??= yield* this.#nextHeader(input, limit)); header = undefined) {
      const offset = (input.keepFrom = input.position);
      const frame = yield* this.#measure(input, header);
      input.position = frame ? offset : offset + 1;
      input.keepFrom = undefined;
      if (frame) return frame;
      this.brokenAt ??= offset;
    }
    return undefined;
  }

  *#measure(input: ByteInput, header: FlacFrameHeader): Reading<Frame | undefined> {
    const offset = input.position;
    const { bitDepth, maxFrameSize } = this.#info;
    const uncompressed = Math.ceil((header.samples * header.channels * (bitDepth + 1)) / 8);
    const limit = Math.min(this.#end, offset + Math.max(maxFrameSize, 2 * uncompressed) + 64);
    input.position += header.headerSize;
    for (let strays = 0; strays <= MAX_FALSE_HEADERS; strays++) {
      const next = yield* this.#nextHeader(input, limit);
      const reached = input.position;
      if (next && follows(next, header)) return { offset, length: reached - offset, header, next };
      input.position = offset;
      const length = frameLength(yield* input.peek(reached - offset), header, bitDepth);
      if (length) return { offset, length, header, next: undefined };
      if (!next) break;
      input.position = reached + 1;
    }
    return undefined;
  }

  /** Moves to the next header that suits the stream, or else to `limit` or the end of the input. */
  *#nextHeader(input: ByteInput, limit: number): Reading<FlacFrameHeader | undefined> {
    const { channels, bitDepth, sampleRate } = this.#info;
    while (input.position < limit) {
      const data = yield* input.window(MAX_HEADER_SIZE);
      if (data.length === 0) break;
      const whole = data.length < MAX_HEADER_SIZE ? data.length : data.length - MAX_HEADER_SIZE + 1;
      const stop = Math.min(whole, limit - input.position);
      const to = Math.min(stop + 1, data.length);
      for (let at = 0; at < stop && (at = findSyncWord(data, 0xfffe, 0xfff8, at, to)) >= 0; at++) {
        const header = parseFlacFrameHeader(data, at);
        if (header?.channels !== channels) continue;
        if ((header.bitDepth || bitDepth) !== bitDepth || (header.sampleRate || sampleRate) !== sampleRate) continue;
        input.position += at;
        return header;
      }
      input.position += stop;
    }
    return undefined;
  }
}
