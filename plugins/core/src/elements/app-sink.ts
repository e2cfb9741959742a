import { BaseSink, type Sample } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import {
  abortable,
  defineElement,
  FlowReturn,
  type HookResult,
  type MediaBuffer,
  type Props,
  type State,
  Wakeup,
} from "@sdk/flow";
import { VecDeque } from "@sdk/queue";

/**
 * Hands buffers to the application: `for await (const { buffer, caps } of sink)`. The loop ends at EOS, or when the
 * pipeline stops, whose `run` says why. Leaving the loop early ends the stream for this sink.
 */
export class AppSink extends BaseSink implements AsyncIterable<Sample> {
  static readonly definition = defineElement({
    name: "appsink",
    class: "Generic/Sink",
    description: "Hands buffers to the application",
    pads: { sink: "ANY" },
    properties: {
      caps: { type: "caps", description: "The formats to take" },
      maxBuffers: {
        type: "integer",
        default: 0,
        min: 0,
        description: "Most buffers to hold, or 0 for the pipeline's limit",
      },
      drop: { type: "boolean", default: false, description: "When full, drop the oldest buffer instead of waiting" },
    },
  });
  declare readonly props: Props<typeof AppSink>;
  /** Packets before the segment are needed to decode those in it. */
  protected override dropOutOfSegment = false;

  readonly #samples = new VecDeque<Sample>();
  readonly #changed = new Wakeup();
  #bytes = 0;
  #ended = false;
  #stopped = false;
  #abandoned = false;

  /** Resolves with the next sample, or with undefined when there are no more. */
  async pull(): Promise<Sample | undefined> {
    while (this.#samples.length === 0 && !this.#isOver()) await this.#changed.wait();
    this.#changed.notify();
    return this.#pop();
  }

  [Symbol.asyncIterator](): AsyncIterator<Sample> {
    return {
      next: async () => {
        const value = await this.pull();
        return value ? { value } : { done: true, value };
      },
      return: async () => {
        this.#clear();
        this.#abandoned = true;
        return { done: true, value: undefined };
      },
    };
  }

  protected override start(): void {
    this.#clear();
    this.#stopped = this.#abandoned = false;
  }

  protected override stateChanged(from: State, to: State): void {
    super.stateChanged(from, to);
    if (to !== "null" && !(from === "paused" && to === "ready")) return;
    this.#stopped = true;
    this.#changed.notify();
  }

  protected override getCaps(): Caps {
    return this.props.caps ?? this.sinkPad.templateCaps;
  }

  protected override render(buffer: MediaBuffer): HookResult {
    if (this.#abandoned) return FlowReturn.Eos;
    while (this.props.drop && this.#isFull()) this.#pop();
    const { caps, segment } = this.sinkPad;
    if (this.#isFull()) return this.#renderLater(buffer);
    this.#samples.pushTail({ buffer, caps, segment });
    this.#bytes += buffer.size;
    this.#changed.notify();
  }

  protected override finish(): void {
    this.#ended = true;
    this.#changed.notify();
  }

  protected override flush(): void {
    this.#clear();
  }

  async #renderLater(buffer: MediaBuffer): Promise<FlowReturn | void> {
    const { signal } = this.sinkPad;
    await abortable(this.#changed.wait(), signal);
    return signal.aborted ? FlowReturn.Flushing : this.render(buffer);
  }

  #isOver(): boolean {
    // A pipeline that is about to run again has more to come.
    if (this.#stopped) return this.targetState === "null" || this.targetState === "ready";
    return this.#abandoned || (this.#ended && !this.sinkPad.isFlushing);
  }

  #isFull(): boolean {
    const { length } = this.#samples;
    const { maxQueuedBuffers, maxQueuedBytes } = this.limits;
    return length > 0 && (length >= (this.props.maxBuffers || maxQueuedBuffers) || this.#bytes >= maxQueuedBytes);
  }

  #pop(): Sample | undefined {
    const sample = this.#samples.popHead();
    this.#bytes -= sample?.buffer.size ?? 0;
    return sample;
  }

  #clear(): void {
    this.#samples.clear();
    this.#bytes = 0;
    this.#ended = false;
    this.#changed.notify();
  }
}
