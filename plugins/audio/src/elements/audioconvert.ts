import { BaseTransform } from "@sdk/base-elements";
import { Caps } from "@sdk/caps";
import { defineElement, type MediaBuffer, MediaError, type PadDirection, type Props } from "@sdk/flow";
import { ALL_FORMATS, type AudioFormat, audioFormat, rawAudio } from "../audio-format.js";
import { mixChannels, mixMatrix } from "../channel-mix.js";
import { readSamples, writeSamples } from "../samples.js";

const CAPS = rawAudio(ALL_FORMATS);
const DITHERS = {
  none: Math.round,
  rpdf: (value: number): number => Math.round(value + Math.random() - 0.5),
  tpdf: (value: number): number => Math.round(value + Math.random() - Math.random()),
};

/** Changes the sample format and the number of channels. */
export class AudioConvert extends BaseTransform {
  static readonly definition = defineElement({
    name: "audioconvert",
    class: "Filter/Converter/Audio",
    description: "Converts raw audio to another sample format or number of channels",
    pads: { sink: CAPS, src: CAPS },
    properties: {
      dithering: {
        type: "enum",
        values: ["none", "rpdf", "tpdf"],
        default: "none",
        description: "Noise to add when bits are lost",
      },
    },
  });
  declare readonly props: Props<typeof AudioConvert>;
  protected override passthroughOnSameCaps = true;
  #from!: AudioFormat;
  #to!: AudioFormat;
  #matrix: number[][] | undefined;

  protected override transformCaps(_direction: PadDirection, caps: Caps): Caps {
    return caps.without("format", "channels", "channel-mask", "wave-channel-mask");
  }

  /** Keeps the format if it can, and otherwise takes the smallest that loses nothing, or failing that the widest. */
  protected override fixateCaps(input: Caps, candidates: Caps): Caps {
    const { bits, channels } = audioFormat(input);
    const loss = (format: string): number => {
      const width = Number.parseInt(format.slice(1), 10);
      return format === input.getString("format") ? -1 : width >= bits ? width - bits : 100 - width;
    };
    const formats = ALL_FORMATS.split(", ").sort((a, b) => loss(a) - loss(b));
    const ordered = Caps.from(formats.flatMap((format) => Caps.of("audio/x-raw", { format }).structures));
    return ordered.intersect(candidates).fixate({ channels });
  }

  protected override setCaps(input: Caps, output: Caps): void {
    const [from, to] = [audioFormat(input), audioFormat(output)];
    this.#from = from;
    this.#to = to;
    this.#matrix = from.channels === to.channels ? undefined : mixMatrix(from.channels, to.channels);
    if (from.channels !== to.channels && !this.#matrix) {
      throw new MediaError("not-negotiated", `${this.name} cannot mix ${from.channels} channels into ${to.channels}`);
    }
  }

  protected override getUnitSize(caps: Caps): number {
    return audioFormat(caps).frameSize;
  }

  protected override transform(input: MediaBuffer, output: MediaBuffer): void {
    const samples = readSamples(input.data, this.#from);
    const round = this.#to.bits < this.#from.bits ? DITHERS[this.props.dithering] : Math.round;
    writeSamples(this.#matrix ? mixChannels(samples, this.#matrix) : samples, this.#to, output.data, round);
  }
}
