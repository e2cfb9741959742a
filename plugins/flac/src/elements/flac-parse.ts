import { BaseParse, type ByteInput, type Reading } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import {
  FlacBlockType,
  flacCaps,
  type OuterTagOptions,
  parseFlacStreamInfo,
  parseFlacTags,
  readLeadingTags,
  readTrailingTags,
} from "@sdk/codecs";
import { defineElement, MediaError, type Tags } from "@sdk/flow";
import { type Frame, FrameFinder } from "../frame-finder.js";
import { FrameIndex } from "../frame-index.js";
import { readMetadata } from "../metadata.js";

/** Reads a FLAC file. Frames from a demuxer pass through. */
export class FlacParse extends BaseParse {
  static readonly definition = defineElement({
    name: "flacparse",
    class: "Codec/Parser/Audio",
    rank: 256,
    description: "Reads the frames and tags of a FLAC file",
    pads: { sink: "audio/x-flac", src: "audio/x-flac, framed=true" },
  });
  #finder: FrameFinder | undefined;
  #index: FrameIndex | undefined;
  #tags: Tags = {};
  /** Where the frames end and trailing tags begin. */
  #end = Infinity;

  protected override isFramed(caps: Caps): boolean {
    return caps.has("streamheader");
  }

  protected override *readHeader(input: ByteInput): Reading {
    const options = this.#tagOptions();
    const leading = yield* readLeadingTags(input, options);
    const blocks = yield* readMetadata(input, options);
    const caps = flacCaps(blocks);
    const info = parseFlacStreamInfo(blocks[0]!.data);
    this.stream.update({ caps, timescale: info.sampleRate });
    this.#tags = { ...leading, ...parseFlacTags(blocks, (message) => this.warn(message)) };
    this.#end = Infinity;
    this.addTags(this.#tags);
    if (input.seekable) yield* this.#readTail(input);

    const finder = (this.#finder = new FrameFinder(info, this.#end));
    const first = yield* this.#nextFrame(input, undefined);
    const seekTable = blocks.find(({ type }) => type === FlacBlockType.SeekTable)?.data;
    const index = (this.#index = first && new FrameIndex(finder, first, seekTable));
    let samples: number | undefined = index?.origin ? undefined : info.totalSamples;
    if (index?.origin) this.origin = BigInt(this.stream.toTime(index.origin));
    if (first && index && !samples && input.seekable) {
      samples = yield* index.countSamples(input, this.#end);
      input.position = first.offset;
    }
    this.duration = samples ? this.stream.toTime(samples) : undefined;
  }

  protected override *seek(input: ByteInput, time: number): Reading {
    if (this.#index) input.position = yield* this.#index.find(input, this.stream.toTicks(time) - 1, this.#end);
  }

  protected *readPackets(input: ByteInput): Reading {
    if (!this.#finder) throw new MediaError("not-negotiated", "FLAC from a demuxer needs a streamheader in its caps");
    const index = this.#index;
    let pts = 0;
    for (let last: Frame | undefined, frame: Frame | undefined; index; last = frame) {
      frame = yield* this.#nextFrame(input, last);
      if (!frame) return;
      // After damage the number tells how much is missing. Where joined files start again, time goes on.
      if (!last?.next) pts = Math.max(pts, index.sampleOf(frame.header));
      const data = input.readNow(frame.length) ?? (yield* input.read(frame.length));
      this.stream.emit({ data, pts, dts: pts, duration: frame.header.samples });
      pts += frame.header.samples;
    }
  }

  /** Moves to the next whole frame, and reports what lies before it. */
  *#nextFrame(input: ByteInput, last: Frame | undefined): Reading<Frame | undefined> {
    const finder = this.#finder!;
    const from = input.position;
    // A pipe has shown its end by the time that its last frame has been measured.
    if (!last?.next && this.#end === Infinity && input.size !== undefined) yield* this.#readTail(input);
    const frame = yield* finder.find(input, last?.next);
    const { brokenAt: offset } = finder;
    if (!frame && offset !== undefined && offset < this.#end) {
      throw new MediaError("truncated", `the input is cut short, within the frame that starts at byte ${offset}`, {
        offset,
      });
    }
    if (!frame && from > (input.size ?? Infinity))
      throw new MediaError("truncated", "the input is cut short, within its metadata");
    const skipped = Math.min(frame?.offset ?? input.position, this.#end) - from;
    if (skipped > 0) {
      this.warn(`skipped ${skipped} bytes that hold no whole frame`, from);
      this.stream.markDiscont();
    }
    return frame;
  }

  *#readTail(input: ByteInput): Reading {
    const { tags, end } = yield* readTrailingTags(input, this.#tagOptions());
    this.#end = end;
    if (Object.keys(tags).length > 0) this.addTags({ ...tags, ...this.#tags });
  }

  #tagOptions(): OuterTagOptions {
    return { maxTagBytes: this.limits.maxTagBytes, warn: (message, offset) => this.warn(message, offset) };
  }
}
