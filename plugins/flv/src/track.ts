import type { DemuxStream, StreamDeclaration } from "@sdk/base-elements";
import { attempt, audioFrameParser, type VideoInfo, type Warn } from "@sdk/codecs";
import { describeAudio, sampleCounter } from "./audio-caps.js";
import type { Unit } from "./tag-body.js";
import { describeVideo } from "./video-caps.js";

/** What a track needs of its demuxer. */
export interface TrackHost {
  addStream(declaration: StreamDeclaration): DemuxStream;
  picture(): VideoInfo;
  warn: Warn;
}

const sameBytes = (a: Uint8Array, b: Uint8Array): boolean =>
  a.length === b.length && a.every((byte, at) => byte === b[at]);

/** One audio or video track. FLV declares none: a track is described by its first frame and the configuration before it. */
export class Track {
  #declaration: StreamDeclaration | undefined;
  #stream: DemuxStream | undefined;

  readonly #type: "audio" | "video";
  readonly #host: TrackHost;
  #config: Uint8Array | undefined;
  /** The codec that the stream's caps describe, or undefined if they have to be worked out again. */
  #codec: string | undefined;
  #flags = 0;
  #duration: ((data: Uint8Array) => number | undefined) | undefined;
  #warned = false;

  constructor(type: "audio" | "video", host: TrackHost) {
    this.#type = type;
    this.#host = host;
  }

  /** Whether a frame has described it. */
  get isDescribed(): boolean {
    return this.#declaration !== undefined;
  }

  /** Adds the stream of a track that is described, if that has not been done. */
  open(): DemuxStream {
    this.#stream ??= this.#host.addStream(this.#declaration!);
    return this.#stream;
  }

  /** Takes note of a unit, and returns whether it is a frame that the stream's caps describe. */
  accept(unit: Unit, encrypted: boolean): boolean {
    const { codec, data, flags } = unit;
    if (data.length === 0) return false;
    if (unit.isConfig) {
      // Live streams repeat it before each key frame.
      if (!this.#config || !sameBytes(this.#config, data)) [this.#config, this.#codec] = [data.slice(), undefined];
      return false;
    }
    if (codec === this.#codec && (this.#type === "video" || flags === this.#flags)) return true;
    return this.#describe(unit, encrypted);
  }

  /** Emits a frame that has been accepted, with its decoding time in milliseconds. */
  emit({ data, delay, key }: Unit, dts: number): void {
    this.open().emit({ data, pts: dts + delay, dts, duration: this.#duration?.(data), key });
  }

  #describe(unit: Unit, encrypted: boolean): boolean {
    const type = this.#type;
    let fault = "comes before its codec's configuration";
    const caps = attempt(
      () =>
        type === "audio" ? describeAudio(unit, this.#config) : describeVideo(unit, this.#config, this.#host.picture()),
      (message) => {
        fault = `has a damaged configuration (${message})`;
      },
    );
    if (!caps) {
      if (!this.#warned) this.#host.warn(`${unit.codec} ${type} that ${fault} is left out`);
      this.#warned = true;
      return false;
    }
    [this.#codec, this.#flags] = [unit.codec, unit.flags];
    const count = type === "audio" ? sampleCounter(unit.codec, caps) : undefined;
    const rate = caps.getNumber("rate");
    this.#duration = count && rate ? (data) => ((count(data) ?? 0) * 1000) / rate || undefined : undefined;
    if (this.#stream) this.#stream.update({ caps });
    else {
      // A tag of MP3 or AC-3 may hold several frames.
      const needsParser = audioFrameParser(caps) && !encrypted ? true : undefined;
      const encryption = encrypted ? "flash-access" : undefined;
      this.#declaration = { type, caps, timescale: 1000, needsParser, encryption };
    }
    return true;
  }
}
