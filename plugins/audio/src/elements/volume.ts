import { BaseTransform } from "@sdk/base-elements";
import { defineElement, type MediaBuffer, type Props } from "@sdk/flow";
import { audioFormat, COMMON_FORMATS, rawAudio } from "../audio-format.js";
import { readSamples, writeSamples } from "../samples.js";

const CAPS = rawAudio(`${COMMON_FORMATS}, S24LE, S8`);

/** Scales audio in place. */
export class Volume extends BaseTransform {
  static readonly definition = defineElement({
    name: "volume",
    class: "Filter/Effect/Audio",
    description: "Sets the volume of raw audio",
    pads: { sink: CAPS, src: CAPS },
    properties: {
      volume: { type: "number", default: 1, min: 0, max: 10, description: "The factor, where 1 changes nothing" },
      mute: { type: "boolean", default: false, description: "Silence the audio" },
    },
  });
  declare readonly props: Props<typeof Volume>;
  protected override gapAware = true;
  protected override transformIpOnPassthrough = false;

  protected override setCaps(): void {
    this.beforeTransform();
  }

  protected override beforeTransform(): void {
    this.passthrough = this.props.volume === 1 && !this.props.mute;
  }

  protected override transformIp({ data }: MediaBuffer): void {
    if (this.props.mute || this.props.volume === 0) return void data.fill(0);
    const format = audioFormat(this.inputCaps!);
    // As in GStreamer, integer formats use a fixed-point factor with five bits of headroom, and round down.
    const unity = 2 ** (format.bits - 5);
    const single = Math.fround(this.props.volume);
    const gain = format.kind === "F" ? single : Math.trunc(single * unity) / unity;
    writeSamples(
      readSamples(data, format).map((sample) => sample * gain),
      format,
      data,
      Math.floor,
    );
  }
}
