import { BaseSink } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import { pcmFormat } from "@sdk/codecs";
import {
  type Clock,
  defineElement,
  type FlowReturn,
  type MediaBuffer,
  MediaError,
  type Props,
  SECOND,
  type State,
} from "@sdk/flow";
import { DeviceClock } from "../device-clock.js";
import { type Pcm, toAudioBuffer } from "../pcm-samples.js";

/** Sound that has been rendered and has not finished playing. Times are running times. */
interface Piece {
  readonly audio: AudioBuffer;
  readonly start: number;
  readonly end: number;
  node?: AudioBufferSourceNode;
}

/** A piece that is due within this many seconds of the end of the last one is joined to it, without a click. */
const TOLERANCE = 0.04;

/** Plays raw audio through Web Audio, and gives the pipeline a clock that keeps pace with the device. */
export class WebAudioSink extends BaseSink {
  static readonly definition = defineElement({
    name: "webaudiosink",
    class: "Sink/Audio",
    description: "Plays raw audio through Web Audio",
    rank: 256,
    pads: { sink: "audio/x-raw, layout=interleaved" },
    properties: {
      volume: { type: "number", default: 1, min: 0, max: 10, description: "The factor that samples are scaled by" },
      renderDelay: { type: "integer", default: 300_000_000, min: 0, description: "Nanoseconds to schedule ahead" },
    },
  });
  declare readonly props: Props<typeof WebAudioSink>;
  readonly #clock = new DeviceClock();
  #format: Pcm | undefined;
  #context: AudioContext | undefined;
  #gain: GainNode | undefined;
  #pieces: Piece[] = [];
  /** The context's time at which the last scheduled piece ends. */
  #next = -Infinity;

  protected override provideClock(): Clock {
    return this.#clock;
  }

  protected override setCaps(caps: Caps): void {
    const format = pcmFormat(caps);
    if (!format?.blockAlign) throw new MediaError("unsupported", `${this.name} cannot play ${caps.toString()}`);
    this.#format = format;
    try {
      // This refuses a rate or a channel count that the browser cannot play.
      toAudioBuffer(new Uint8Array(format.blockAlign), format);
      if (this.#context?.sampleRate !== format.sampleRate) this.#open(format.sampleRate);
    } catch (cause) {
      const what = `${format.channels} channels at ${format.sampleRate} Hz`;
      throw new MediaError("unsupported", `Web Audio cannot play ${what} here`, { cause });
    }
  }

  protected override render({ data, pts }: MediaBuffer): void {
    const format = this.#format;
    if (!format) throw new MediaError("not-negotiated", `${this.name} was given audio with no caps`);
    const { sampleRate, blockAlign } = format;
    const { segment } = this.sinkPad;
    const { runningTime } = this;
    const offset = this.latency + this.props.tsOffset;
    const time = pts ?? segment.fromRunningTime((this.#pieces.at(-1)?.end ?? runningTime) - offset);
    const frameAt = (at: number): number => Math.round(((at - time) * sampleRate) / SECOND);
    const first = Math.max(0, frameAt(segment.start));
    const last = Math.min(Math.floor(data.length / blockAlign), frameAt(segment.stop ?? Infinity));
    if (last <= first) return;
    const due = (frame: number): number =>
      segment.toRunningTime(time + Math.round((frame * SECOND) / sampleRate)) + offset;
    const audio = toAudioBuffer(data.subarray(first * blockAlign, last * blockAlign), format);
    const piece = { audio, start: due(first), end: due(last) };
    this.#pieces = [...this.#pieces.filter(({ end }) => end > runningTime), piece];
    this.#schedule(piece);
  }

  /** Sound is rendered ahead of time, so the stream ends only when the last of it has been heard. */
  protected override async finish(): Promise<FlowReturn> {
    return (await this.waitClock(this.#pieces.at(-1)?.end ?? 0)).flow;
  }

  protected override flush(): void {
    this.#silence();
    this.#pieces = [];
  }

  protected override stop(): void {
    this.flush();
    this.#close();
  }

  protected override stateChanged(from: State, to: State): void {
    super.stateChanged(from, to);
    // This stays pending for as long as the browser allows no sound. The pipeline plays on in silence.
    if (to === "playing") this.#context?.resume().catch(() => {});
    this.#reschedule();
  }

  protected override propertyChanged(): void {
    if (this.#gain) this.#gain.gain.value = this.props.volume;
  }

  /** The context runs at the stream's rate, since pieces that were resampled one by one would not join up. */
  #open(sampleRate: number): void {
    this.#close();
    this.#context = new AudioContext({ sampleRate, latencyHint: "playback" });
    this.#context.onstatechange = () => this.#reschedule();
    this.#gain = new GainNode(this.#context, { gain: this.props.volume });
    this.#gain.connect(this.#context.destination);
  }

  #close(): void {
    this.#silence();
    this.#context?.close().catch(() => {});
    this.#context = this.#gain = undefined;
  }

  #silence(): void {
    for (const piece of this.#pieces) {
      piece.node?.stop();
      piece.node = undefined;
    }
    this.#next = -Infinity;
  }

  #reschedule(): void {
    this.#silence();
    for (const piece of this.#pieces) this.#schedule(piece);
  }

  #schedule(piece: Piece): void {
    const context = this.#context;
    if (this.state !== "playing" || context?.state !== "running") return;
    const { currentTime, sampleRate } = context;
    let at = audibleTime(context) + (piece.start - this.runningTime) / SECOND;
    if (Math.abs(this.#next - at) < TOLERANCE) {
      this.#clock.steer((this.#next - at) * SECOND);
      at = this.#next;
    } else at = Math.round(at * sampleRate) / sampleRate;
    const { rate } = this.sinkPad.segment;
    this.#next = at + piece.audio.duration / rate;
    if (this.#next <= currentTime) return;
    piece.node = new AudioBufferSourceNode(context, { buffer: piece.audio, playbackRate: rate });
    piece.node.connect(this.#gain!);
    piece.node.start(Math.max(at, currentTime), Math.max(0, currentTime - at) * rate);
  }
}

/** The context's time of the sound that leaves the speakers now. */
function audibleTime(context: AudioContext): number {
  const { contextTime, performanceTime } = context.getOutputTimestamp();
  if (!contextTime || !performanceTime) return context.currentTime - context.baseLatency - (context.outputLatency || 0);
  return contextTime + (performance.now() - performanceTime) / 1000;
}
