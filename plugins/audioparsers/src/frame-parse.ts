import { BaseParse, type ByteInput, type Reading, type UpstreamTime } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import { readLeadingTags } from "@sdk/codecs";
import { BufferFlags, MediaBuffer, MediaError } from "@sdk/flow";
import { FileTags } from "./file-tags.js";
import { FrameClock } from "./frame-clock.js";
import type { Frame, FrameFormat } from "./frame-format.js";
import { FrameIndex, type Place } from "./frame-index.js";
import { FrameScanner, type Gaps } from "./frame-scanner.js";

/** What a file's first frame says, when it describes the stream instead of holding audio. */
export interface InfoFrame {
  /** Samples before time zero. */
  readonly priming: number;
  /** In nanoseconds. */
  readonly duration: number | undefined;
}

/** Steps over tags in silence, for walks whose bytes are read again or not at all. */
const QUIET: Gaps = {
  *skipTags(input) {
    yield* readLeadingTags(input, { maxTagBytes: 0, warn: () => {} });
  },
};

/** A parser of audio frames that start with a sync word. It times them, and in a file reads tags and seeks. */
export abstract class FrameParse<F extends Frame> extends BaseParse {
  protected override reportsHeld = true;
  #file: { readonly gaps: Gaps; readonly end: number; place: Place<F>; index?: FrameIndex<F> } | undefined;
  #described: F | undefined;
  #format: FrameFormat<F> | undefined;
  #clock = new FrameClock();
  /** The last frame that `emitIfWhole` has taken. */
  #previous: F | undefined;

  /** How this input's frames are recognised. */
  protected abstract get format(): FrameFormat<F>;

  /** The output's caps. It is called for the first packet, and for one that does not match the last described. */
  protected abstract describe(packet: Uint8Array, frame: F): Caps;

  /** Reads a file's first frame if that is not audio. `length` is the bytes of all frames, where known. */
  protected readInfoFrame(_packet: Uint8Array, _frame: F, _length: number | undefined): InfoFrame | undefined {
    return undefined;
  }

  /** Sends a timed packet on. */
  protected emitPacket(buffer: MediaBuffer, _frame: F): void {
    this.stream.emitBuffer(buffer);
  }

  protected override isFramed(caps: Caps): boolean {
    const isDeclared = caps.getBoolean("framed") ?? caps.getBoolean("parsed") ?? false;
    return isDeclared && this.isContained && !this.sinkPad.stream?.needsParser;
  }

  protected override *readHeader(input: ByteInput): Reading {
    this.#file = undefined;
    this.restart();
    if (this.isContained) return;
    const warn = (message: string, offset: number): void => this.warn(message, offset);
    const tags = new FileTags({ maxTagBytes: this.limits.maxTagBytes, warn, omit: this.omit.bind(this) }, (found) =>
      this.addTags(found),
    );
    const gaps: Gaps = {
      skipTags: (from) => tags.skip(from),
      findEnd: (from) => tags.findEnd(from),
      junk: (offset, length) => this.#warnOfJunk(offset, length),
    };
    yield* tags.skip(input);
    const scanner = new FrameScanner(this.format, input.seekable ? yield* tags.findEnd(input) : undefined, gaps);
    const clock = yield* this.#readStart(input, scanner);
    const place = { offset: input.position, clock, previous: scanner.previous ?? this.#described };
    this.#file = { gaps, end: scanner.end, place };
    if (!input.seekable || !this.#described) return;
    this.#file.index = new FrameIndex(this.format, place, this.#described, scanner.end, QUIET);
    this.duration ??= (yield* this.#file.index.duration(input)) + clock.time || undefined;
    input.position = place.offset;
  }

  protected override *seek(input: ByteInput, time: number): Reading {
    const file = this.#file;
    if (!file?.index) return;
    file.place = yield* file.index.find(input, time);
    input.position = file.place.offset;
  }

  /** Most transport streams have a few whole frames in each PES packet. */
  protected override emitIfWhole(buffer: MediaBuffer): boolean {
    const format = (this.#format ??= this.format);
    const { data } = buffer;
    const frames: F[] = [];
    let frame = this.#previous;
    let at = 0;
    for (; at < data.length && !format.continuation; at += frame.size) {
      const found = format.parse(data, at, frame);
      if (!found?.size || (frame && !format.matches(frame, found))) return false;
      frames.push((frame = found));
    }
    if (frames.length === 0 || at !== data.length || buffer.flags & BufferFlags.Corrupted) return false;
    this.#previous = frame;
    const isTimed = buffer.pts !== undefined || buffer.dts !== undefined;
    for (let i = 0, start = 0; i < frames.length; start += frames[i++]!.size) {
      this.#emit(frames[i]!, data.subarray(start, start + frames[i]!.size), i === 0 && isTimed ? buffer : undefined);
    }
    return true;
  }

  protected override *readPackets(input: ByteInput): Reading {
    const { format, isContained } = this;
    const file = isContained ? undefined : this.#file;
    if (file) {
      this.#clock = file.place.clock.clone();
      this.stream.markDiscont();
    }
    const junk = (offset: number, length: number): void => {
      // A container may begin, or resume after a seek, in the middle of a frame.
      if (file || scanner.previous) this.#warnOfJunk(file && offset, length);
      this.stream.markDiscont();
    };
    const scanner: FrameScanner<F> = new FrameScanner(format, file?.end, { ...(file?.gaps ?? QUIET), junk });
    scanner.previous = file ? file.place.previous : this.#previous;
    yield* scanner.scan(input, (frame, data, start, end, offset) => {
      this.#emit(frame, data.subarray(start, end), isContained ? this.upstreamTime(offset) : undefined);
      return false;
    });
    refuseCut(scanner.cutAt);
  }

  protected override restart(): void {
    this.#clock = new FrameClock();
    this.#format = this.#previous = this.#described = undefined;
  }

  #emit(frame: F, data: Uint8Array, upstream: UpstreamTime | undefined): void {
    const clock = this.#clock;
    const buffer = new MediaBuffer(data);
    if (!this.#described || !(this.#format ??= this.format).matches(this.#described, frame))
      this.#describe(data, frame);
    if (upstream) {
      clock.follow((upstream.pts ?? upstream.dts)!);
      buffer.flags = upstream.flags & BufferFlags.Discont;
    }
    const { time } = clock;
    clock.advance(frame.samples, frame.sampleRate);
    buffer.pts = buffer.dts = time;
    buffer.duration = clock.time - time;
    this.emitPacket(buffer, frame);
  }

  /** Moves to the first packet and describes it. Gives its time. */
  *#readStart(input: ByteInput, scanner: FrameScanner<F>): Reading<FrameClock> {
    let clock: FrameClock | undefined;
    yield* scanner.scan(input, (frame, data, start, end, offset) => {
      const packet = data.subarray(start, end);
      const length = input.seekable ? scanner.end - offset : undefined;
      const info = clock ? undefined : this.readInfoFrame(packet, frame, length);
      clock ??= new FrameClock(0 - (info?.priming ?? 0), frame.sampleRate);
      this.duration ??= info?.duration;
      this.#describe(packet, frame);
      return !info;
    });
    if (!clock) refuseCut(scanner.cutAt);
    return clock ?? new FrameClock();
  }

  #describe(packet: Uint8Array, frame: F): void {
    this.#described = frame;
    this.stream.update({ caps: this.describe(packet, frame), timescale: frame.sampleRate });
  }

  #warnOfJunk(offset: number | undefined, length: number): void {
    this.warn(
      `skipped ${length} ${length === 1 ? "byte that is" : "bytes that are"} not part of a whole audio frame`,
      offset,
    );
  }
}

function refuseCut(offset: number | undefined): void {
  if (offset === undefined) return;
  throw new MediaError("truncated", `the input is cut short, within the frame that starts at byte ${offset}`, {
    offset,
  });
}
