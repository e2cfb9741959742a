import { Caps } from "@sdk/caps";
import { defineElement, type ElementOptions, MediaBuffer, SECOND } from "@sdk/flow";
import { BaseDecoder, type CodecClass } from "../base-decoder.js";
import type { Decoded } from "../decoded-output.js";
import { FRAME_CAPS, FRAME_KEY } from "../frame.js";

/** Further behind the clock than this, dropping frames is not enough, and packets are skipped up to a key frame. */
const MAX_LAG = SECOND;

/** Decodes video with the browser's VideoDecoder. */
export class WebVideoDecoder extends BaseDecoder<VideoDecoderConfig, EncodedVideoChunk, VideoFrame> {
  static readonly definition = defineElement({
    name: "webvideodec",
    class: "Codec/Decoder/Video",
    description: "Decodes video with WebCodecs",
    rank: 256,
    pads: {
      sink: "video/x-h264, alignment=au; video/x-h265, alignment=au; video/x-av1; video/x-vp8; video/x-vp9",
      src: FRAME_CAPS,
    },
  });
  protected readonly maxInFlight = 6;
  /** The running time at the sink's last report. */
  #now = -Infinity;
  #skipping = false;
  #next = 0;
  /** The timestamps in the codec that are decoding times, as in AVI. Frames take them in order, not by packet. */
  #decodingTimes: number[] = [];
  readonly #unordered = new Set<number>();

  constructor(options?: ElementOptions) {
    super(options);
    this.srcPad.handlers.event = (event) => {
      if (event.type === "qos") this.#now = event.timestamp + event.diff;
      return this.srcPad.eventDefault(event);
    };
  }

  protected get codecClass(): CodecClass<VideoDecoderConfig, EncodedVideoChunk, VideoFrame> | undefined {
    return globalThis.VideoDecoder;
  }

  protected toChunk({
    data,
    pts,
    dts,
    duration = this.#frameDuration(),
    isKey,
  }: MediaBuffer): EncodedVideoChunk | undefined {
    const time = pts ?? dts ?? this.#next;
    this.#next = time + duration;
    // The frames before a seek's target are not late: they are needed to reach it.
    const due = Math.max(0, this.sinkPad.segment.toRunningTime(time));
    this.#skipping = !isKey && (this.#skipping || due < this.#now - MAX_LAG);
    if (this.#skipping) return undefined;
    const timestamp = Math.round(time / 1000);
    if (pts === undefined && !this.#unordered.has(timestamp)) {
      this.#unordered.add(timestamp);
      this.#decodingTimes.push(timestamp);
    }
    const type = isKey ? "key" : "delta";
    return new EncodedVideoChunk({ type, timestamp, duration: Math.max(0, Math.round(duration / 1000)), data });
  }

  protected fromOutput(frame: VideoFrame): Decoded {
    const timestamp = this.#unordered.delete(frame.timestamp) ? this.#decodingTimes.shift()! : frame.timestamp;
    const duration = frame.duration ? frame.duration * 1000 : undefined;
    return {
      buffer: new MediaBuffer(new Uint8Array(), { pts: timestamp * 1000, duration, meta: { [FRAME_KEY]: frame } }),
      caps: Caps.of(FRAME_CAPS, { width: frame.displayWidth, height: frame.displayHeight }),
      release: () => frame.close(),
    };
  }

  protected forget(): void {
    this.#now = -Infinity;
    this.#decodingTimes = [];
    this.#unordered.clear();
  }

  #frameDuration(): number {
    const rate = this.sinkPad.caps?.getFraction("framerate");
    return rate?.numerator ? (SECOND * rate.denominator) / rate.numerator : 0;
  }
}
