import { BaseMux, type MuxPacket, type MuxStream } from "@sdk/base-elements";
import type { Props, ReportBytes } from "@sdk/flow";
import { box, flatten, u32 } from "./box.js";
import { FragmentedLayout } from "./fragmented-layout.js";
import type { Layout, LayoutHost } from "./layout.js";
import { userData } from "./tags.js";
import { Track } from "./track.js";
import { WholeLayout } from "./whole-layout.js";

const VIDEO =
  "video/x-h264, stream-format={avc,avc3}, alignment=au; video/x-h265, stream-format={hvc1,hev1}, alignment=au; " +
  "video/x-av1; video/x-vp9; video/x-vp8; video/mpeg, mpegversion={1,2,4}, systemstream=false; video/x-h263; " +
  "image/jpeg; image/png; video/x-prores";
const AUDIO =
  "audio/mpeg, mpegversion=4, stream-format=raw; audio/mpeg, mpegversion=1; audio/x-opus; audio/x-flac; audio/x-alac; " +
  "audio/x-ac3; audio/x-eac3; audio/x-dts; audio/AMR; audio/AMR-WB; audio/x-alaw; audio/x-mulaw; " +
  "audio/x-raw, format={S16LE,S16BE,S24LE,S24BE,S32LE,S32BE,F32LE,F32BE,F64LE,F64BE,U8,S8}, layout=interleaved";
const SUBTITLES = "application/x-quicktime-tx3g; text/x-raw, format=utf8; application/x-subtitle-vtt";

/** The sink pads of both muxers. */
export const INPUTS = {
  "video_%u": { direction: "sink", presence: "request", caps: VIDEO },
  "audio_%u": { direction: "sink", presence: "request", caps: AUDIO },
  "subtitle_%u": { direction: "sink", presence: "request", caps: SUBTITLES },
} as const;

/** The properties of both muxers. */
export const PROPERTIES = {
  faststart: {
    type: "boolean",
    default: false,
    description: "Put the index before the media, so that playing can start during a download",
  },
  fragmentDuration: {
    type: "integer",
    default: 0,
    min: 0,
    description:
      "Write fragments of at least this many milliseconds. At 0, only an output that cannot seek is fragmented",
  },
} as const;

const DEFAULT_FRAGMENT_MS = 1000;

/** What the MP4 and QuickTime muxers share. */
export abstract class IsoMux extends BaseMux {
  declare readonly props: Props<{ definition: { properties: typeof PROPERTIES } }>;
  protected abstract readonly isQuickTime: boolean;
  protected override needsDts = true;
  protected override reportsHeld = true;
  #tracks: Track[] = [];
  #layout: Layout | undefined;

  protected override writeHeader(streams: readonly MuxStream[]): void {
    const { isQuickTime, canRewrite, canInsert, limits } = this;
    const { faststart, fragmentDuration } = this.props;
    const isFragmented = fragmentDuration > 0 || !(canRewrite || faststart);
    const warn = (message: string): void => this.warn(message);
    const tracks: Track[] = (this.#tracks = []);
    const host: LayoutHost = {
      tracks,
      isQuickTime,
      canRewrite,
      canInsert,
      limits,
      position: () => this.position,
      write: (data) => this.write(data),
      rewrite: (offset, data) => this.rewrite(offset, data),
      insert: (offset, data) => this.insert(offset, data),
      userData: () => userData(this.tags, warn),
    };
    const [major, ...others] = this.#brands(streams, isFragmented);
    this.write(flatten(box("ftyp", major, u32(512), major, others)));
    const layout = isFragmented
      ? new FragmentedLayout(host, fragmentDuration || DEFAULT_FRAGMENT_MS)
      : new WholeLayout(host, faststart);
    for (const stream of streams) tracks.push(new Track(stream, layout, isQuickTime, warn));
    this.#layout = layout;
  }

  protected writePacket(stream: MuxStream, packet: MuxPacket): void {
    this.#tracks[stream.index]!.add(packet);
  }

  protected override capsChanged(stream: MuxStream): void {
    this.#tracks[stream.index]!.reconfigure();
  }

  protected override writeTrailer(): void {
    for (const track of this.#tracks) track.close();
    this.#layout!.finish();
    this.#tracks = [];
    this.#layout = undefined;
  }

  protected override reportHeld(report: ReportBytes): void {
    super.reportHeld(report);
    for (const track of this.#tracks) track.reportHeld(report);
    this.#layout?.reportHeld?.(report);
  }

  #brands(streams: readonly MuxStream[], isFragmented: boolean): string[] {
    if (this.isQuickTime) return ["qt  "];
    const av1 = streams.some(({ caps }) => caps.name === "video/x-av1") ? ["av01"] : [];
    // Offsets that count from the moof came with iso5, so a fragmented file may claim nothing earlier.
    if (isFragmented) return ["iso6", "iso5", "mp41", ...av1];
    const isMusic = streams.every(({ caps }) => caps.name === "audio/x-alac" || caps.get("stream-format") === "raw");
    return [...(isMusic ? ["M4A "] : []), "isom", "iso2", "mp41", ...av1];
  }
}
