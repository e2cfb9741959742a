import { BaseDemux, type ByteInput, type Reading } from "@sdk/base-elements";
import { defineElement, SECOND } from "@sdk/flow";
import { findEnd, readOpening } from "../read/look-ahead.js";
import { PacketReader } from "../read/packet-reader.js";
import { Seeker } from "../read/seeking.js";
import { Segment } from "../read/segment.js";
import { Track } from "../read/track.js";

/** A file whose first block is later than this many nanoseconds is rebased. */
const FAR_START = 10 * SECOND;

const output = { direction: "src", presence: "sometimes", caps: "ANY" } as const;

/** Reads Matroska and WebM. */
export class MatroskaDemux extends BaseDemux {
  static readonly definition = defineElement({
    name: "matroskademux",
    class: "Codec/Demuxer",
    rank: 256,
    description: "Reads Matroska and WebM",
    pads: {
      sink: "video/x-matroska; audio/x-matroska; video/x-matroska-3d; video/webm; audio/webm",
      "video_%u": output,
      "audio_%u": output,
      "subtitle_%u": output,
      "data_%u": output,
    },
  });

  protected override reportsHeld = true;
  #segment!: Segment;
  #seeker!: Seeker;
  #tracks = new Map<number, Track>();
  #originTicks = 0;

  protected override *readHeader(input: ByteInput): Reading {
    const { limits } = this;
    const segment = new Segment(input, {
      limits,
      warn: this.warn.bind(this),
      addTags: this.addTags.bind(this),
      omit: this.omit.bind(this),
      waitFor: (promise) => this.waitFor(promise),
    });
    this.#segment = segment;
    this.#seeker = new Seeker(segment, limits.maxHeaderBytes);
    this.#tracks = new Map();
    yield* segment.readHeader();

    const { scale } = segment;
    const { frames, time } = yield* readOpening(segment, limits.maxSpoolBytes);
    // Subtitles on their own start when the first line is spoken.
    const isContinuous = segment.tracks.some(({ type }) => type === "video" || type === "audio");
    this.#originTicks = isContinuous && time * scale > FAR_START ? time : 0;
    if (this.#originTicks) this.origin = BigInt(time) * BigInt(scale);
    for (const entry of segment.tracks) {
      const declaration = entry.declare(frames.get(entry.number));
      const sampleRate = entry.type === "audio" ? declaration.caps.getNumber("rate") : undefined;
      const timescale = sampleRate || (SECOND % scale === 0 ? SECOND / scale : undefined);
      this.#tracks.set(entry.number, new Track(entry, this.addStream({ ...declaration, timescale })));
    }

    const end = segment.duration ?? (input.seekable ? yield* findEnd(segment, this.#tracks) : undefined);
    // Most writers count the duration from time zero, and a few from the first block.
    const start = this.#originTicks * scale;
    this.duration = end !== undefined && end > start ? end - start : segment.duration;
  }

  protected readPackets(): Reading {
    return this.#segment.walk(new PacketReader(this.#segment, this.#tracks, this.#originTicks, this.warn.bind(this)));
  }

  protected override *seek(input: ByteInput, time: number): Reading {
    const wanted = [...this.#tracks.values()].filter(({ stream }) => stream.isWanted).map(({ entry }) => entry);
    const lead = wanted.find(({ type }) => type === "video") ?? wanted.find(({ type }) => type === "audio");
    const { scale, firstCluster } = this.#segment;
    const ticks = (time + (lead?.codecDelay ?? 0)) / scale + this.#originTicks;
    input.position = lead ? yield* this.#seeker.find(lead.number, ticks) : firstCluster;
  }
}
