import { BaseDemux, type ByteInput, type DemuxStream, type Reading } from "@sdk/base-elements";
import { normalizeLanguage, type OuterTagOptions, readLeadingTags } from "@sdk/codecs";
import { defineElement, MediaError, type Tags } from "@sdk/flow";
import { type Codec, isSameCodec } from "../mapping.js";
import { PageFlags } from "../page.js";
import { findSeekOffset } from "../read/bisect.js";
import { mapChain, type Span } from "../read/chain.js";
import { type Link, readLink, shiftOf } from "../read/link.js";
import { type Page, PageReader } from "../read/page-reader.js";
import type { Track } from "../read/track.js";
import { TrackReader } from "../read/track-reader.js";

/** Splits an Ogg file. The links of a chain continue the same streams. */
export class OggDemux extends BaseDemux {
  static readonly definition = defineElement({
    name: "oggdemux",
    class: "Codec/Demuxer",
    rank: 256,
    description: "Splits Ogg into Vorbis, Opus, FLAC, Speex and Theora streams",
    pads: {
      sink: "application/ogg; audio/ogg; video/ogg",
      "video_%u": { direction: "src", presence: "sometimes", caps: "ANY" },
      "audio_%u": { direction: "src", presence: "sometimes", caps: "ANY" },
      "subtitle_%u": { direction: "src", presence: "sometimes", caps: "ANY" },
      "data_%u": { direction: "src", presence: "sometimes", caps: "ANY" },
    },
  });
  #link!: Link;
  #shift = 0;
  #spans: readonly Span[] = [];
  #readers = new Map<number, TrackReader>();
  /** The codec that gave each stream its caps. */
  #codecs = new Map<DemuxStream, Codec | undefined>();

  protected override *readHeader(input: ByteInput): Reading {
    const warn: OuterTagOptions["warn"] = (message, offset) => this.warn(message, offset);
    this.addTags(yield* readLeadingTags(input, { maxTagBytes: this.limits.maxTagBytes, warn }));
    const link = yield* readLink(input, this.limits);
    const tracks = [...link.tracks.values()];
    if (!tracks.some(({ codec }) => codec)) {
      const fault = tracks.find((track) => track.fault)?.fault;
      if (link.cutAt !== undefined && (fault || tracks.length === 0)) throw cutShort(link.cutAt);
      if (fault) throw new MediaError("malformed", fault);
    }
    this.#codecs = new Map();
    const shift = shiftOf(link, undefined);
    if (shift !== 0) this.origin = BigInt(-shift);
    const chain = input.seekable && tracks.length > 0 ? yield* mapChain(input, link, this.limits) : undefined;
    this.#spans = chain?.spans ?? [];
    if (chain?.isWhole) this.duration = Math.max(0, chain.spans.at(-1)!.end) || undefined;
    this.#enter(link, shift);
    input.position = link.dataOffset;
  }

  protected override *seek(input: ByteInput, time: number): Reading {
    const span = this.#spans.find(({ end }) => time < end) ?? this.#spans.at(-1);
    if (!span) return;
    const offset = yield* findSeekOffset(input, span, time);
    this.#enter(span.link, span.shift);
    input.position = offset;
  }

  protected *readPackets(input: ByteInput): Reading {
    const pages = new PageReader();
    for (let skipped = false; ; ) {
      const from = input.position;
      const page = yield* pages.next(input);
      const length = (page?.offset ?? pages.cut?.offset ?? input.size ?? from) - from;
      if (length > 0) {
        this.warn(`skipped ${length} bytes that are not a whole Ogg page`, from);
        skipped = true;
      }
      if (!page) break;
      if (this.#startsLink(page)) yield* this.#readNextLink(input, page);
      else if (this.#readers.get(page.serial)?.add(page) === false && !skipped)
        this.warn("pages are missing", page.offset);
    }
    if (!pages.cut) return;
    const { page, offset } = pages.cut;
    if (page) this.#readers.get(page.serial)?.add(page);
    throw cutShort(offset);
  }

  #startsLink({ flags, serial, offset }: Page): boolean {
    return (flags & PageFlags.First) !== 0 && offset > (this.#link.tracks.get(serial)?.lastHeader.offset ?? -1);
  }

  *#readNextLink(input: ByteInput, page: Page): Reading {
    const ends = [...this.#readers.values()].flatMap(({ end }) => end ?? []);
    // No read has passed this page yet, so even a pipe still holds it.
    input.position = page.offset;
    const link = yield* readLink(input, this.limits);
    this.#enter(link, shiftOf(link, Math.max(this.#link.start + this.#shift, ...ends)));
  }

  /** Starts on a link. Its streams take the places of earlier ones of their type, in order. */
  #enter(link: Link, shift: number): void {
    const isNew = link !== this.#link;
    [this.#link, this.#shift, this.#readers] = [link, shift, new Map<number, TrackReader>()];
    const free = [...this.streams];
    let fileTags: Tags = {};
    for (const track of link.tracks.values()) {
      if (track.isSkeleton) continue;
      const warn = (message: string): void => {
        if (isNew) this.warn(message, track.lastHeader.offset);
      };
      if (track.fault) warn(`a stream is left out: ${track.fault}`);
      if (track.fault) continue;
      const { language: stated, ...tags } = track.codec?.tags(warn) ?? {};
      const language = normalizeLanguage(typeof stated === "string" ? stated : undefined);
      fileTags = { ...tags, ...(!language && { language: stated }), ...fileTags };
      const place = free.findIndex(({ info }) => info.type === track.type);
      const stream = place < 0 ? this.#addStream(track, language) : free.splice(place, 1)[0]!;
      this.#describe(stream, track);
      this.#readers.set(track.serial, new TrackReader(track, stream, shift, this.limits.maxPacketBytes));
    }
    this.addTags(fileTags);
  }

  #addStream(track: Track, language: string | undefined): DemuxStream {
    const { type, caps, serial: id, codecName: codec } = track;
    const duration = this.#spans.length === 1 ? this.#spans[0]!.ends.get(track) : undefined;
    return this.addStream({ type, caps, id, codec, language, duration: duration && Math.max(duration, 0) });
  }

  /** New comments alone must not look like a new configuration, which most containers refuse. */
  #describe(stream: DemuxStream, { codec, caps }: Track): void {
    const previous = this.#codecs.get(stream);
    if (previous && codec && isSameCodec(previous, codec)) return;
    this.#codecs.set(stream, codec);
    stream.update({ caps, timescale: codec?.timescale });
  }
}

function cutShort(offset: number): MediaError {
  return new MediaError("truncated", `the input is cut short, within the page that starts at byte ${offset}`, {
    offset,
  });
}
