import type { MuxPacket, MuxStream } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import { codecName, pcmFormat, removeTemporalDelimiter, type Warn } from "@sdk/codecs";
import { MediaError, type ReportBytes, rescale } from "@sdk/flow";
import { HIDDEN_END } from "../hidden-end.js";
import { frameSamples, type SampleCounter } from "./frame-samples.js";
import { SampleEntries } from "./sample-entries.js";
import { NO_TEXT, textSample } from "./timed-text.js";
import { TrackClock } from "./track-clock.js";

/** A packet with its times in ticks. For PCM it stands for `duration` samples of one tick each. */
export interface Sample {
  readonly data: Uint8Array;
  readonly dts: number;
  readonly pts: number;
  readonly key: boolean;
  /** Which sample entry applies, from 1. */
  readonly description: number;
  /** The packet's own until the sample is closed, and from then on the distance to the next. */
  duration: number;
}

/** Where a track's samples go. A sample's duration is known only when the next one comes. */
export interface SampleTarget {
  opened(track: Track, sample: Sample): void;
  closed(track: Track, sample: Sample): void;
}

/** Turns one stream's packets into samples whose decoding times rise without a gap. */
export class Track {
  readonly stream: MuxStream;
  readonly id: number;
  readonly codec: string;
  /** The caps that the track started with. */
  readonly caps: Caps;
  readonly entries: SampleEntries;
  readonly timescale: number;
  /** The bytes in one sample frame of PCM, or 0. */
  readonly frameBytes: number;
  firstDts: number | undefined = undefined;
  /** Where the closed samples end, in decoding time. */
  nextDts = -Infinity;
  /** The earliest decoding time that the file can still hold. */
  floor = -Infinity;
  /** The span of presentation times, without what is trimmed from the end. */
  start = Infinity;
  end = -Infinity;

  readonly #clock: TrackClock;
  readonly #target: SampleTarget;
  readonly #warn: Warn;
  readonly #warned = new Set<string>();
  #countSamples: SampleCounter;
  #rate: number;
  #open: Sample | undefined;
  #lastDuration = 0;
  #trim = 0;

  constructor(stream: MuxStream, target: SampleTarget, isQuickTime: boolean, warn: Warn) {
    this.stream = stream;
    this.id = stream.index + 1;
    this.caps = stream.caps;
    this.codec = codecName(stream.caps) ?? "";
    this.#clock = new TrackClock(stream);
    this.#rate = this.timescale = this.#clock.timescale;
    this.#target = target;
    this.#warn = warn;
    this.#countSamples = frameSamples(stream.caps);
    const pcm = pcmFormat(stream.caps);
    if (pcm && !(pcm.blockAlign && pcm.sampleRate)) {
      throw new MediaError("not-negotiated", `the PCM on ${stream.pad.name} has no rate or no channel count`);
    }
    this.frameBytes = pcm?.blockAlign ?? 0;
    this.entries = new SampleEntries(stream, isQuickTime, (message) => this.#warnOnce(message));
  }

  /** Takes note that the stream's caps have changed. */
  reconfigure(): void {
    const { caps, pad } = this.stream;
    this.#rate = caps.getNumber("rate") || this.timescale;
    const isSamePcm = pcmFormat(caps)?.blockAlign === this.frameBytes && this.#rate === this.timescale;
    if (codecName(caps) !== this.codec || (this.frameBytes && !isSamePcm)) {
      throw new MediaError("unsupported", `the format of ${pad.name} changes part way, which one track cannot store`);
    }
    this.#countSamples = frameSamples(caps);
    this.entries.invalidate();
  }

  add(packet: MuxPacket): void {
    const { type } = this.stream.info;
    if (type === "video") this.#addVideo(packet);
    else if (type === "audio") this.#addAudio(packet);
    else this.#addText(packet);
  }

  reportHeld(report: ReportBytes): void {
    if (this.#open) report(this.#open.data);
  }

  /** Closes the latest sample with its own duration. */
  close(): void {
    const open = this.#open;
    if (!open) return;
    const duration = open.duration || this.#lastDuration || 1;
    this.#close(
      open,
      this.#trim < duration && this.stream.info.type === "audio" && !this.frameBytes ? duration - this.#trim : duration,
    );
  }

  /** Closes the latest sample, if it came with a duration. */
  closeIfTimed(): void {
    if (this.#open?.duration) this.close();
  }

  #addVideo(packet: MuxPacket): void {
    const clock = this.#clock;
    const data = this.codec === "av1" ? removeTemporalDelimiter(packet.data) : packet.data;
    if (data.length === 0) return;
    this.#trim = packet.meta ? clock.toTicks(Number(packet.meta[HIDDEN_END]) || 0) : 0;
    const pts = clock.onFrame(packet.pts);
    const dts = this.#rising(clock.onFrame(packet.dts ?? packet.pts));
    this.#push(data, dts, pts, clock.frameDuration(packet.duration), packet.isKey);
  }

  #addAudio(packet: MuxPacket): void {
    const clock = this.#clock;
    const samples = this.#countSamples(packet.data);
    if (packet.size === 0 || samples === 0) return;
    const duration = samples ? rescale(samples, this.timescale, this.#rate) : clock.toTicks(packet.duration ?? 0);
    const open = this.#open;
    const expected = open ? open.dts + open.duration : -Infinity;
    let time = clock.near(packet.pts, expected);
    if (this.frameBytes && open) {
      if (Math.abs(time - expected) > this.timescale / 10)
        this.#warnOnce("has gaps or overlaps, which PCM in MP4 cannot keep");
      time = expected;
    }
    time = this.#rising(time);
    this.#trim = clock.toTicks(packet.meta?.trimEnd ?? 0);
    this.#push(
      this.frameBytes ? packet.data.subarray(0, duration * this.frameBytes) : packet.data,
      time,
      time,
      duration,
      packet.isKey,
    );
  }

  /** Timed text has no gaps: an empty sample fills each. */
  #addText(packet: MuxPacket): void {
    const clock = this.#clock;
    const start = clock.toTicks(packet.pts);
    const end = packet.duration ? clock.toTicks(packet.pts + packet.duration) : Infinity;
    if (end <= 0) return;
    const open = this.#open;
    const free = open ? (open.duration ? open.dts + open.duration : start) : Math.max(0, this.nextDts);
    if (start > free) this.#push(NO_TEXT, free, free, start - free, true);
    else if (start < free - 1 && this.firstDts !== undefined)
      this.#warnOnce("has cues that overlap; timed text shows one at a time");
    const onLost = (): void => this.#warnOnce("has markup other than bold, italic and underline, which is left out");
    const data = this.codec === "mov_text" ? packet.data : textSample(packet.data, this.codec === "webvtt", onLost);
    const time = this.#rising(Math.max(0, start));
    this.#push(data, time, time, end === Infinity ? 0 : Math.max(1, end - time), true);
  }

  #rising(dts: number): number {
    const least = this.#open ? this.#open.dts + 1 : Math.max(this.nextDts, this.floor);
    if (dts < least - this.timescale / 2)
      this.#warnOnce("has times that go backwards, which are moved up to keep their order");
    return Math.max(dts, least);
  }

  #push(packet: Uint8Array, dts: number, pts: number, duration: number, key: boolean): void {
    if (this.#open) this.#close(this.#open, dts - this.#open.dts);
    const data = this.entries.prepare(packet, key);
    const sample = (this.#open = { data, dts, pts, key, description: this.entries.current, duration });
    this.firstDts ??= dts;
    if (pts < this.start) this.start = pts;
    const length = duration || this.#lastDuration || 1;
    if (this.#trim < length) this.end = Math.max(this.end, pts + length - this.#trim);
    this.#target.opened(this, sample);
  }

  #close(sample: Sample, duration: number): void {
    if (!(Math.max(duration, Math.abs(sample.pts - sample.dts)) < 2 ** 31)) {
      throw new MediaError("unsupported", `the times of ${this.stream.pad.name} jump further than MP4 can store`);
    }
    this.#lastDuration = sample.duration = duration;
    this.nextDts = sample.dts + duration;
    this.#open = undefined;
    this.#target.closed(this, sample);
  }

  #warnOnce(message: string): void {
    if (!this.#warned.has(message)) this.#warn(`${this.stream.pad.name} ${message}`);
    this.#warned.add(message);
  }
}
