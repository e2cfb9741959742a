import { BaseDemux, type ByteInput, type Reading } from "@sdk/base-elements";
import { ByteReader } from "@sdk/bytes";
import { attempt } from "@sdk/codecs";
import { defineElement, MediaError, MILLISECOND } from "@sdk/flow";
import { getScriptName, type Metadata, parseMetadata } from "../metadata.js";
import { findLastTime, findOffset } from "../seeking.js";
import { parseUnits, type Unit } from "../tag-body.js";
import {
  BACK_POINTER_BYTES,
  findTag,
  parseTagHeader,
  TAG_HEADER_BYTES,
  type TagHeader,
  TagType,
} from "../tag-header.js";
import { Track } from "../track.js";

const HeaderFlag = { Video: 1, Audio: 4 } as const;
/** The milliseconds to look ahead for streams, and for one that the header promises. */
const LOOK_AHEAD = 1000;
const LOOK_AHEAD_FOR_PROMISED = 10_000;
const LOOK_AHEAD_BYTES = 16_777_216;
/** A clock that starts later than this many milliseconds is rebased. */
const MAX_START = 1000;

const NO_UNITS: readonly Unit[] = [];

/** Reads FLV and Enhanced FLV. */
export class FlvDemux extends BaseDemux {
  static readonly definition = defineElement({
    name: "flvdemux",
    class: "Codec/Demuxer",
    rank: 256,
    description: "Reads FLV and Enhanced FLV",
    pads: {
      sink: "video/x-flv",
      "video_%u": { direction: "src", presence: "sometimes", caps: "ANY" },
      "audio_%u": { direction: "src", presence: "sometimes", caps: "ANY" },
    },
  });

  /** By a key that sorts video first. */
  #tracks = new Map<number, Track>();
  #metadata: Metadata | undefined;
  #start = 0;
  /** The file's time, in milliseconds, that becomes zero. */
  #zero = 0;
  #warnedOfText = false;

  protected override *readHeader(input: ByteInput): Reading {
    const header = new ByteReader(yield* input.read(9));
    if (!header.getFourcc().startsWith("FLV")) {
      throw new MediaError("malformed", "the input does not start with an FLV header", { offset: 0 });
    }
    const promised = header.getUint8() & (HeaderFlag.Audio | HeaderFlag.Video);
    const dataOffset = header.getUint32BE();
    this.#tracks = new Map();
    this.#metadata = undefined;
    this.#warnedOfText = false;
    this.#start = input.position = (dataOffset > 9 && dataOffset < 1024 ? dataOffset : 9) + BACK_POINTER_BYTES;

    input.keepFrom = this.#start;
    const first = yield* this.#findStreams(input, promised);
    input.keepFrom = undefined;
    for (const [, track] of [...this.#tracks].sort(([a], [b]) => a - b)) if (track.isDescribed) track.open();
    this.#zero = first > MAX_START && first < Infinity ? first : 0;
    if (this.#zero) this.origin = BigInt(this.#zero) * BigInt(MILLISECOND);
    const { duration, tags } = (this.#metadata as Metadata | undefined) ?? {};
    const last = input.seekable && (!duration || this.#zero) ? yield* findLastTime(input) : undefined;
    const length = last !== undefined && last > this.#zero ? last - this.#zero : duration;
    this.duration = length && Math.round(length * MILLISECOND);
    this.addTags(tags ?? {});
    input.position = this.#start;
  }

  protected *readPackets(input: ByteInput): Reading {
    for (;;) {
      const offset = input.position;
      let head = input.readNow(TAG_HEADER_BYTES);
      if (!head && (yield* input.atEnd())) return;
      head ??= yield* input.peek(TAG_HEADER_BYTES);
      input.position = offset;
      if (head.length < TAG_HEADER_BYTES) yield* input.read(TAG_HEADER_BYTES);
      const tag = parseTagHeader(head);
      if (!tag) {
        yield* findTag(input);
        this.warn(`${input.position - offset} bytes that are no tag are skipped`, offset);
        for (const stream of this.streams) stream.markDiscont();
        continue;
      }
      input.skip(TAG_HEADER_BYTES);
      const body = input.readNow(tag.size) ?? (yield* input.read(tag.size));
      input.skip(BACK_POINTER_BYTES);
      if (tag.type === TagType.Script) this.#noteScript(body, offset);
      for (const unit of this.#unitsOf(tag, body, offset)) {
        const track = this.#trackOf(tag, unit);
        if (track.accept(unit, tag.encrypted)) track.emit(unit, tag.time - this.#zero);
      }
    }
  }

  protected override *seek(input: ByteInput, time: number): Reading {
    const hasVideo = this.streams.some((stream) => stream.info.type === "video" && stream.isWanted);
    const layout = { start: this.#start, hasVideo, keyframes: this.#metadata?.keyframes };
    input.position = yield* findOffset(input, layout, time / MILLISECOND + this.#zero);
  }

  /** Reads the first tags, as the header's flags are often wrong either way. Returns the earliest presentation time. */
  *#findStreams(input: ByteInput, promised: number): Reading<number> {
    let first = Infinity;
    let found = 0;
    const limit = this.#start + Math.min(LOOK_AHEAD_BYTES, this.limits.maxSpoolBytes / 2);
    while (input.position < limit) {
      const tag = parseTagHeader(yield* input.peek(TAG_HEADER_BYTES)) ?? (yield* findTag(input, limit));
      if (!tag || tag.time - first > (promised & ~found ? LOOK_AHEAD_FOR_PROMISED : LOOK_AHEAD)) break;
      const offset = input.position;
      input.skip(TAG_HEADER_BYTES);
      const body = yield* input.peek(tag.size);
      // The cut is reported when the packets get there, unless there are none.
      if (body.length < tag.size && found) break;
      yield* input.read(tag.size);
      input.skip(BACK_POINTER_BYTES);
      if (tag.type === TagType.Script) {
        this.#metadata ??= parseMetadata(body, this.limits.maxDepth, (message) => this.warn(message, offset));
      }
      for (const unit of this.#unitsOf(tag, body, undefined)) {
        const track = this.#trackOf(tag, unit);
        if (track.isDescribed || !track.accept(unit, tag.encrypted)) continue;
        first = Math.min(first, tag.time + unit.delay);
        found |= tag.type === TagType.Audio ? HeaderFlag.Audio : HeaderFlag.Video;
      }
    }
    return first;
  }

  /** Damage is a warning at `offset`, if one is given. */
  #unitsOf({ type }: TagHeader, body: Uint8Array, offset: number | undefined): readonly Unit[] {
    if (type === TagType.Script) return NO_UNITS;
    const units = attempt(() => parseUnits(type, body));
    if (!units && offset !== undefined) this.warn("a damaged tag is left out", offset);
    return units ?? NO_UNITS;
  }

  #trackOf({ type }: TagHeader, unit: Unit): Track {
    const key = (type === TagType.Audio ? 256 : 0) + unit.track;
    let track = this.#tracks.get(key);
    if (!track) {
      track = new Track(type === TagType.Audio ? "audio" : "video", {
        addStream: (declaration) => this.addStream(declaration),
        picture: () => this.#metadata?.picture ?? {},
        warn: (message) => this.warn(message),
      });
      this.#tracks.set(key, track);
    }
    return track;
  }

  #noteScript(body: Uint8Array, offset: number): void {
    const name = getScriptName(new ByteReader(body));
    if (this.#warnedOfText || (name !== "onTextData" && name !== "onCaption")) return;
    this.#warnedOfText = true;
    this.warn(`the captions in ${name} tags are not read`, offset);
  }
}
