import { BaseTransform } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import {
  type DownstreamEvent,
  defineElement,
  type HookResult,
  MediaBuffer,
  type PadDirection,
  type Props,
  rescale,
  SECOND,
  whenOk,
} from "@sdk/flow";
import { ALL_FORMATS, type AudioFormat, audioFormat, frameTimes, rawAudio } from "../audio-format.js";
import { Resampler } from "../resampler.js";
import { readSamples, writeSamples } from "../samples.js";

const CAPS = rawAudio(ALL_FORMATS);

/** Changes the sample rate, with a windowed sinc. */
export class AudioResample extends BaseTransform {
  static readonly definition = defineElement({
    name: "audioresample",
    class: "Filter/Converter/Audio",
    description: "Converts raw audio to another sample rate",
    pads: { sink: CAPS, src: CAPS },
    properties: {
      quality: {
        type: "integer",
        default: 4,
        min: 0,
        max: 10,
        description: "From 0, the fastest, to 10, the cleanest",
      },
    },
  });
  declare readonly props: Props<typeof AudioResample>;
  protected override passthroughOnSameCaps = true;
  #format!: AudioFormat;
  #resampler: Resampler | undefined;
  #ready: MediaBuffer[] = [];
  #frame = 0;

  protected override transformCaps(_direction: PadDirection, caps: Caps): Caps {
    return caps.without("rate");
  }

  protected override setCaps(_input: Caps, output: Caps): void {
    this.#format = audioFormat(output);
    this.#resampler = undefined;
  }

  /** What the filter holds belongs before new caps or a new segment. */
  protected override sinkEvent(event: DownstreamEvent): HookResult {
    if (event.type === "caps" || event.type === "segment") this.drain();
    const tail = this.#ready.shift();
    return whenOk(tail && this.srcPad.push(tail), () => super.sinkEvent(event));
  }

  protected override submitInputBuffer({ data, pts }: MediaBuffer, discont: boolean): void {
    const { rate, channels } = this.#format;
    if (discont) this.drain();
    if (!this.#resampler) {
      this.#resampler = new Resampler(this.inputCaps!.getNumber("rate")!, rate, channels, this.props.quality);
      if (pts !== undefined) this.#frame = rescale(pts, rate, SECOND);
    }
    this.#queue(this.#resampler.process(readSamples(data, this.#format)));
  }

  protected override generateOutput(): MediaBuffer | undefined {
    return this.#ready.shift();
  }

  protected override drain(): void {
    if (this.#resampler) this.#queue(this.#resampler.drain());
    this.#resampler = undefined;
  }

  protected override flush(): void {
    this.#resampler = undefined;
    this.#ready = [];
    this.#frame = 0;
  }

  protected override start(): void {
    this.flush();
  }

  #queue(samples: Float64Array): void {
    const count = samples.length / this.#format.channels;
    if (count === 0) return;
    const times = frameTimes(this.#format, this.#frame, count);
    this.#ready.push(new MediaBuffer(writeSamples(samples, this.#format), { ...times, writable: true }));
    this.#frame += count;
  }
}
