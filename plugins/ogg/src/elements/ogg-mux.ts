import { BaseMux, type MuxPacket, type MuxStream } from "@sdk/base-elements";
import { Caps } from "@sdk/caps";
import { flacBlocks, parseFlacStreamInfo, parseOpusHead } from "@sdk/codecs";
import { defineElement, rescale, SECOND, type Tags } from "@sdk/flow";
import { pageCrc } from "../page.js";
import { AudioWriter, ROUNDING } from "../write/audio-writer.js";
import { buildHeaders } from "../write/headers.js";
import { PageWriter } from "../write/page-writer.js";
import { TheoraWriter } from "../write/theora-writer.js";
import type { TrackWriter } from "../write/track-writer.js";

interface Output {
  readonly stream: MuxStream;
  readonly serial: number;
  readonly writer: TrackWriter;
  readonly tags: Tags;
  /** Where its first page is. */
  readonly offset: number;
}

/** Pages wait for other streams' earlier ones, but no more than this many. */
const MAX_WAITING_PAGES = 256;
const MAX_PRE_SKIP = 65_535;

/** The pre-skip that hides an Opus stream's priming, unless its own header's will do. */
function preSkipOf({ caps, first }: MuxStream): number | undefined {
  const pts = first?.pts ?? 0;
  const head = caps.name === "audio/x-opus" ? caps.getBuffers("streamheader")?.[0] : undefined;
  const own = head ? rescale(parseOpusHead(head).preSkip, SECOND, 48000) : 0;
  if (pts >= 0 || Math.abs(own + pts) <= ROUNDING) return undefined;
  return Math.min(rescale(-pts, 48000, SECOND), MAX_PRE_SKIP);
}

/** Writes Ogg. When a lone stream's configuration changes, it starts a new link of a chain. */
export class OggMux extends BaseMux {
  static readonly definition = defineElement({
    name: "oggmux",
    class: "Codec/Muxer",
    rank: 256,
    description: "Writes Vorbis, Opus, FLAC, Speex and Theora streams as Ogg",
    extensions: ["ogg", "oga", "ogv", "opus", "spx"],
    pads: {
      "video_%u": { direction: "sink", presence: "request", caps: "video/x-theora" },
      "audio_%u": {
        direction: "sink",
        presence: "request",
        caps: "audio/x-vorbis; audio/x-opus; audio/x-flac; audio/x-speex",
      },
      src: "application/ogg; audio/ogg; video/ogg",
    },
  });
  #outputs: Output[] = [];
  #serial = 0;
  #startsLink = false;

  protected override outputCaps(streams: readonly MuxStream[]): Caps {
    const caps = Caps.of(streams.some(({ info }) => info.type === "video") ? "video/ogg" : "audio/ogg");
    return caps.canIntersect(this.srcPad.peerCaps()) ? caps : super.outputCaps(streams);
  }

  protected override writeHeader(streams: readonly MuxStream[]): void {
    // Serial numbers come from the content, so that output is repeatable and yet different files can be joined.
    const seed = streams[0]!.first?.data ?? new Uint8Array(0);
    this.#serial = pageCrc(Uint8Array.from({ length: 256 }, (_, n) => seed[n] ?? n));
    this.#startsLink = false;
    this.warnLost("title", "rotation");
    this.#openLink(streams, false);
  }

  protected writePacket(stream: MuxStream, packet: MuxPacket): void {
    if (this.#startsLink) {
      this.#startsLink = false;
      this.writeTrailer();
      this.#openLink([stream], true);
    }
    const { writer } = this.#outputs[stream.index]!;
    writer.add(packet);
    if (writer.out.pages.length > 0) this.#writePages();
  }

  protected override capsChanged(stream: MuxStream, previous: Caps): void {
    if (this.#outputs.length === 1) this.#startsLink = true;
    else super.capsChanged(stream, previous);
  }

  protected override streamEnded({ index }: MuxStream): void {
    this.#outputs[index]!.writer.end();
    this.#writePages();
  }

  protected override writeTrailer(): void {
    for (const { writer } of this.#outputs) writer.end();
    this.#writePages();
    if (this.#outputs.some(({ writer }) => writer instanceof AudioWriter && writer.losesPriming))
      this.warnLost("priming");
    for (const output of this.#outputs) if (this.canRewrite) this.#confirmFlac(output);
  }

  /** Writes every stream's first page, video's first as Theora requires, and then the other headers. */
  #openLink(streams: readonly MuxStream[], isLater: boolean): void {
    const videoFirst = streams.toSorted((a, b) => Number(b.info.type === "video") - Number(a.info.type === "video"));
    const tagged = streams.find(({ info }) => info.type === "audio") ?? streams[0];
    this.#outputs = [];
    for (const stream of videoFirst) {
      const { language } = stream.info;
      const tags = {
        ...this.tags,
        ...(stream !== tagged && { images: undefined }),
        ...(language && language !== "und" && { language }),
      };
      const headers = buildHeaders(stream.caps, { tags, preSkip: isLater ? undefined : preSkipOf(stream) });
      const serial = this.#serial++ & 0x7fffffff;
      const writer = new (stream.caps.name === "video/x-theora" ? TheoraWriter : AudioWriter)(serial, headers, isLater);
      this.#outputs[stream.index] = { stream: { ...stream }, serial, writer, tags, offset: this.position };
      this.write(writer.out.pages.shift()!.data);
    }
    for (const { index } of videoFirst)
      for (const { data } of this.#outputs[index]!.writer.out.pages.splice(0)) this.write(data);
  }

  /** Writes finished pages in order of time, for as long as no stream can still finish an earlier one. */
  #writePages(): void {
    for (;;) {
      let earliest: PageWriter | undefined;
      let [isBlocked, waiting] = [false, 0];
      for (const { writer } of this.#outputs) {
        const { pages } = writer.out;
        waiting += pages.length;
        if (pages.length === 0) isBlocked ||= !writer.isEnded;
        else if (!earliest || pages[0]!.time < earliest.pages[0]!.time) earliest = writer.out;
      }
      if (!earliest || (isBlocked && waiting <= MAX_WAITING_PAGES)) return;
      this.write(earliest.pages.shift()!.data);
    }
  }

  /** Restores FLAC's sample count and MD5 sum, once the frames have proved to be all of the source's. */
  #confirmFlac({ stream: { caps }, serial, writer, tags, offset }: Output): void {
    if (caps.name !== "audio/x-flac" || !(writer instanceof AudioWriter)) return;
    if (parseFlacStreamInfo(flacBlocks(caps)[0].data).totalSamples !== writer.samples) return;
    const out = new PageWriter(serial);
    out.add(buildHeaders(caps, { tags, isWhole: true })[0]!, 0, 0);
    out.close();
    this.rewrite(offset, out.pages[0]!.data);
  }
}
