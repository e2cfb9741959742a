import { BaseMux, type MuxPacket, type MuxStream } from "@sdk/base-elements";
import { Caps } from "@sdk/caps";
import type { Props, ReportBytes, Tags } from "@sdk/flow";
import { Id, TrackType } from "../ids.js";
import { type BlockTrack, BlockWriter } from "./block-writer.js";
import { type CodecMapping, mapCodec } from "./codec-mapping.js";
import { inBandParameterSets } from "./parameter-sets.js";
import { SegmentLayout } from "./segment-layout.js";
import { StartTimes } from "./start-times.js";
import { attachedFiles, tagElements } from "./tags.js";
import { trackEntry } from "./track-entry.js";

/** What matroskamux and webmmux share: everything but the DocType and the codecs that they take. */
export abstract class SegmentMux extends BaseMux {
  static readonly baseProperties = {
    streamable: {
      type: "boolean",
      default: false,
      description: "Write as for a pipe, with no cues, seek head or duration",
    },
    timecodescale: {
      type: "integer",
      default: 1_000_000,
      min: 1,
      max: 1_000_000_000,
      description: "Nanoseconds in one tick of a timestamp",
    },
    minClusterDuration: {
      type: "integer",
      default: 500_000_000,
      min: 0,
      description: "Nanoseconds after which a video key frame starts a new cluster",
    },
    maxClusterDuration: {
      type: "integer",
      default: 5_000_000_000,
      min: 1,
      description: "Nanoseconds after which any packet starts a new cluster",
    },
    writingApp: { type: "string", default: "media-sdk", description: "The name of the application" },
  } as const;
  declare readonly props: Props<typeof SegmentMux>;

  protected abstract readonly docType: "matroska" | "webm";

  protected override reportsHeld = true;
  #streams: readonly MuxStream[] = [];
  #codecs: CodecMapping[] = [];
  #start: StartTimes | undefined;
  #tracks: BlockTrack[] = [];
  #layout!: SegmentLayout;
  #blocks!: BlockWriter;
  #title: string | undefined;
  #writtenTags: Tags = {};

  protected override outputCaps(streams: readonly MuxStream[]): Caps {
    const hasVideo = streams.some(({ info }) => info.type === "video");
    const all = this.srcPad.templateCaps;
    const allowed = all.intersect(this.srcPad.peerCaps());
    const fitting = allowed.structures.filter(({ name }) => name.startsWith(hasVideo ? "video" : "audio"));
    return (fitting.length > 0 ? Caps.from(fitting) : allowed).fixate();
  }

  protected override writeHeader(streams: readonly MuxStream[]): void {
    // The header is written a few packets later, and must describe the streams as they are now.
    this.#streams = streams.map((stream) => ({ ...stream }));
    this.#codecs = streams.map(mapCodec);
    this.#start = new StartTimes(streams);
  }

  protected writePacket(stream: MuxStream, packet: MuxPacket): void {
    if (!this.#start) this.#blocks.write(this.#tracks[stream.index]!, packet);
    else if (this.#start.add(stream, packet)) this.#open(this.#start);
  }

  protected override capsChanged(stream: MuxStream, previous: Caps): void {
    const { caps, index } = stream;
    // These codecs repeat their whole configuration in each key frame.
    if (caps.name === previous.name && /^video\/x-(vp8|vp9|av1)$/.test(caps.name)) return;
    const isSame = caps.getBuffer("codec_data")?.join() === previous.getBuffer("codec_data")?.join();
    const convert = isSame ? undefined : inBandParameterSets(caps, previous);
    if (!convert) return super.capsChanged(stream, previous);
    if (this.#start) this.#open(this.#start);
    this.#tracks[index]!.convert = convert;
  }

  protected override writeTrailer(): void {
    if (this.#start) this.#open(this.#start);
    const duration = this.#blocks.finish(this.#tracks);
    this.#writeTags();
    this.#layout.finish(duration);
  }

  protected override reportHeld(report: ReportBytes): void {
    super.reportHeld(report);
    for (const [, packet] of this.#start?.held ?? []) report(packet.data);
    this.#blocks?.reportHeld(report);
  }

  #open(start: StartTimes): void {
    this.#start = undefined;
    const { streamable, timecodescale, writingApp } = this.props;
    const streams = this.#streams;
    const { shift, reveals, delays } = start.plan(this.#codecs.map(({ delay }) => delay));
    if (reveals && shift >= timecodescale) {
      const seconds = (shift / 1e9).toFixed(3);
      this.warn(
        `${this.definition.name} cannot hide the ${seconds} s before the start, so every stream begins that much later`,
      );
    }
    const write = (data: Uint8Array): void => this.write(data);
    const rewrite = this.canRewrite && !streamable ? this.rewrite.bind(this) : undefined;
    this.#title = typeof this.tags.title === "string" ? this.tags.title : undefined;
    const info = { timestampScale: timecodescale, title: this.#title, writingApp };
    this.#layout = new SegmentLayout({ position: () => this.position, write, rewrite }, this.docType, info);
    this.#layout.put(
      Id.Tracks,
      streams.map((stream, index) => trackEntry(stream, this.#codecs[index]!, delays[index]!)),
    );
    this.#writtenTags = {};
    this.#writeTags();

    const hasVideo = streams.some((stream) => stream.info.type === "video");
    this.#blocks = new BlockWriter(this.#layout, write, { ...this.props, hasVideo, indexed: rewrite !== undefined });
    this.#tracks = streams.map((stream, index) => ({
      number: index + 1,
      type: TrackType[stream.info.type],
      offset: shift + delays[index]!,
      codecDelay: delays[index]!,
      convert: this.#codecs[index]!.convert,
      previous: 0,
      latest: -Infinity,
      step: 0,
      isOpenEnded: false,
    }));
    for (const [stream, packet] of start.held) this.writePacket(stream, packet);
  }

  /** Writes the tags if they are new. Those that arrive after the header go at the end. */
  #writeTags(): void {
    const { tags } = this;
    const written = this.#writtenTags;
    this.#writtenTags = tags;
    if (Object.keys(tags).some((name) => name !== "images" && tags[name] !== written[name])) {
      this.#layout.put(Id.Tags, tagElements(tags.title === this.#title ? { ...tags, title: undefined } : tags));
    }
    if (tags.images === written.images) return;
    if (this.docType === "webm") this.warnLost("images");
    else this.#layout.put(Id.Attachments, attachedFiles(tags));
  }
}
