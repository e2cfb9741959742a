import { BaseTransform } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import { defineElement, type MediaBuffer, type Props, rescale, SECOND } from "@sdk/flow";
import { ALL_FORMATS, type AudioFormat, audioFormat, rawAudio } from "../audio-format.js";
import { readSamples } from "../samples.js";

const CAPS = rawAudio(ALL_FORMATS);

/** Silence is reported at GStreamer's floor of -700 dB, which unlike minus infinity survives JSON. */
const decibels = (power: number): number => Math.max(-700, 10 * Math.log10(power));

/** Measures audio, and posts a "level" message for each interval: `timestamp`, `duration`, `rms`, `peak` and `decay`. */
export class Level extends BaseTransform {
  static readonly definition = defineElement({
    name: "level",
    class: "Filter/Analyzer/Audio",
    description: "Reports the RMS and peak of each channel in dB",
    pads: { sink: CAPS, src: CAPS },
    properties: {
      interval: { type: "integer", default: 100_000_000, min: 1, description: "Nanoseconds of audio for each message" },
      postMessages: { type: "boolean", default: true, description: "Post the messages" },
      peakTtl: {
        type: "integer",
        default: 300_000_000,
        min: 0,
        description: "Nanoseconds that the decaying peak is held",
      },
      peakFalloff: { type: "number", default: 10, min: 0, description: "The dB per second that it then falls" },
    },
  });
  declare readonly props: Props<typeof Level>;
  protected override passthrough = true;
  #format!: AudioFormat;
  #channels: { sum: number; peak: number; held: number; age: number }[] = [];
  #frames = 0;
  #timestamp = 0;

  protected override setCaps(caps: Caps): void {
    this.#format = audioFormat(caps);
    this.flush();
  }

  protected override flush(): void {
    this.#channels = Array.from({ length: this.#format?.channels }, () => ({ sum: 0, peak: 0, held: -700, age: 0 }));
    this.#frames = 0;
  }

  protected override transformIp({ data, pts }: MediaBuffer): void {
    const { rate, channels } = this.#format;
    const samples = readSamples(data, this.#format);
    const wanted = Math.max(1, rescale(this.props.interval, rate, SECOND));
    for (let at = 0; at < samples.length; ) {
      if (this.#frames === 0 && pts !== undefined) this.#timestamp = pts + rescale(at / channels, SECOND, rate);
      for (const channel of this.#channels) {
        const power = samples[at++]! ** 2;
        channel.sum += power;
        channel.peak = Math.max(channel.peak, power);
      }
      if (++this.#frames >= wanted) this.drain();
    }
  }

  protected override drain(): void {
    if (this.#frames === 0) return;
    const { postMessages, peakTtl, peakFalloff } = this.props;
    const duration = rescale(this.#frames, SECOND, this.#format.rate);
    const rms = this.#channels.map(({ sum }) => decibels(sum / this.#frames));
    const peak = this.#channels.map((channel) => decibels(channel.peak));
    const decay = this.#channels.map((channel, n) => {
      channel.sum = channel.peak = 0;
      channel.age += duration;
      const fallen = channel.held - (peakFalloff * Math.max(0, channel.age - peakTtl)) / SECOND;
      if (peak[n]! >= fallen) Object.assign(channel, { held: peak[n], age: 0 });
      return Math.max(fallen, peak[n]!);
    });
    if (postMessages) this.post("level", { timestamp: this.#timestamp, duration, rms, peak, decay });
    this.#timestamp += duration;
    this.#frames = 0;
  }
}
