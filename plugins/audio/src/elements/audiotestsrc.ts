import { type BufferTimes, PushSrc } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import { defineElement, type Format, MediaBuffer, type Props, rescale, SECOND, type Segment } from "@sdk/flow";
import { ALL_FORMATS, type AudioFormat, audioFormat, frameTimes, rawAudio } from "../audio-format.js";
import { fullScale, writeSamples } from "../samples.js";
import { WAVES } from "../waves.js";

/** Makes a test tone. */
export class AudioTestSrc extends PushSrc {
  static readonly definition = defineElement({
    name: "audiotestsrc",
    class: "Source/Audio",
    description: "Makes a test signal of a given frequency and volume",
    pads: { src: rawAudio(ALL_FORMATS) },
    properties: {
      wave: {
        type: "enum",
        values: ["sine", "square", "saw", "triangle", "silence", "white-noise"],
        default: "sine",
        description: "The waveform",
      },
      freq: { type: "number", default: 440, min: 0, description: "The frequency in Hz" },
      volume: { type: "number", default: 0.8, min: 0, max: 1, description: "The peak, where 1 is full scale" },
      samplesperbuffer: {
        type: "integer",
        default: 1024,
        min: 1,
        max: 1_048_576,
        description: "The frames in each buffer",
      },
      isLive: { type: "boolean", default: false, description: "Make data in real time, and only while playing" },
      timestampOffset: { type: "integer", default: 0, description: "Nanoseconds to add to every timestamp" },
    },
  });
  declare readonly props: Props<typeof AudioTestSrc>;
  protected override format: Format = "time";
  #audio!: AudioFormat;
  #phase = 0;
  #frame = 0;
  /** The time to go on from, when the next frame's number must be worked out again. */
  #resumeAt: number | undefined;

  protected override start(): void {
    this.live = this.props.isLive;
    this.#phase = this.#frame = 0;
    this.#resumeAt = 0;
  }

  protected override fixate(caps: Caps): Caps {
    return caps.fixate({ format: "S16LE", rate: 44_100, channels: 1 });
  }

  protected override setCaps(caps: Caps): void {
    this.#resumeAt ??= frameTimes(this.#audio, this.#frame, 0).pts;
    this.#audio = audioFormat(caps);
  }

  protected override isSeekable(): boolean {
    return true;
  }

  protected override doSeek({ start }: Segment): void {
    this.#resumeAt = start;
  }

  protected override getTimes({ pts = 0, duration = 0 }: MediaBuffer): BufferTimes | undefined {
    return this.live ? { start: pts, end: pts + duration } : undefined;
  }

  protected override create(): MediaBuffer {
    const audio = this.#audio;
    const { wave, freq, volume, samplesperbuffer, timestampOffset } = this.props;
    const step = (2 * Math.PI * freq) / audio.rate;
    if (this.#resumeAt !== undefined) {
      this.#frame = rescale(this.#resumeAt, audio.rate, SECOND);
      this.#phase = (this.#frame * step) % (2 * Math.PI);
      this.#resumeAt = undefined;
    }
    // The same arithmetic as GStreamer's, so that the samples are the same: the largest integer is the peak.
    const scale = fullScale(audio);
    const peak = volume * (audio.kind === "F" ? 1 : scale - 1);
    const samples = new Float64Array(samplesperbuffer * audio.channels);
    for (let at = 0; at < samples.length; ) {
      this.#phase = (this.#phase + step) % (2 * Math.PI);
      for (let channel = 0; channel < audio.channels; channel++) samples[at++] = WAVES[wave](this.#phase, peak) / scale;
    }
    const times = frameTimes(audio, this.#frame, samplesperbuffer);
    this.#frame += samplesperbuffer;
    const data = writeSamples(samples, audio, undefined, Math.trunc);
    return new MediaBuffer(data, { ...times, pts: times.pts + timestampOffset, writable: true });
  }
}
