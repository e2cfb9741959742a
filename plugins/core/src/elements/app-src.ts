import { type Created, PushSrc } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import {
  abortable,
  defineElement,
  MediaBuffer,
  MediaError,
  type Props,
  type Query,
  type Segment,
  type State,
  Wakeup,
} from "@sdk/flow";
import { VecDeque } from "@sdk/queue";

/** Feeds a pipeline from the application: `await src.push(bytes)` for each piece, and then `src.end()`. */
export class AppSrc extends PushSrc {
  static readonly definition = defineElement({
    name: "appsrc",
    class: "Generic/Source",
    description: "Takes buffers from the application",
    pads: { src: "ANY" },
    properties: {
      caps: { type: "caps", description: "The format of the buffers that are pushed from now on" },
      format: {
        type: "enum",
        values: ["bytes", "time"],
        first: 2,
        default: "bytes",
        description: "The segment's unit",
      },
      isLive: { type: "boolean", default: false, description: "Push only while playing" },
      maxBytes: { type: "integer", default: 200_000, min: 0, description: "Bytes at which push waits, or 0" },
      maxBuffers: { type: "integer", default: 0, min: 0, description: "Buffers at which push waits, or 0" },
      size: { type: "integer", default: -1, min: -1, description: "The stream's length in bytes, or -1" },
      duration: { type: "integer", default: -1, min: -1, description: "The stream's length in nanoseconds, or -1" },
      minLatency: { type: "integer", default: -1, min: -1, description: "The latency to report, or -1" },
      maxLatency: { type: "integer", default: -1, min: -1, description: "How long data can be held, or -1 for ever" },
      onSeek: { type: "object", description: "A function that is given the Segment to push from. It allows seeks" },
    },
  });
  declare readonly props: Props<typeof AppSrc>;
  protected override automaticEos = false;

  readonly #queue = new VecDeque<{ buffer: MediaBuffer; caps: Caps | undefined }>();
  readonly #changed = new Wakeup();
  #caps: Caps | undefined;
  #bytes = 0;
  #ended = false;
  #stopped = false;

  /**
   * Queues a buffer, also before the pipeline starts, and resolves when there is room for more. It resolves with false
   * once the pipeline has stopped. The bytes are not copied, so do not change them afterwards.
   */
  async push(data: MediaBuffer | Uint8Array): Promise<boolean> {
    if (this.#isClosed()) return false;
    if (this.#ended) throw new MediaError("usage", `${this.name} was given a buffer after end()`);
    const buffer = ArrayBuffer.isView(data) ? new MediaBuffer(data) : data.with({ writable: data.writable });
    this.#queue.pushTail({ buffer, caps: this.props.caps });
    this.#bytes += buffer.size;
    this.#changed.notify();
    while (this.#isFull()) await this.#changed.wait();
    return !this.#isClosed();
  }

  /** Ends the stream after the buffers that are queued. */
  end(): void {
    this.#ended = !this.#isClosed();
    this.#changed.notify();
  }

  protected override start(): void {
    this.format = this.props.format;
    this.live = this.props.isLive;
    this.#stopped = false;
    this.#caps = undefined;
  }

  protected override stateChanged(from: State, to: State): void {
    super.stateChanged(from, to);
    if (to !== "null" && !(from === "paused" && to === "ready")) return;
    this.#stopped = true;
    this.#clear();
  }

  protected override getCaps(): Caps {
    return this.#caps ?? this.#queue.peekHead()?.caps ?? this.props.caps ?? this.srcPad.templateCaps;
  }

  protected override isSeekable(): boolean {
    return typeof this.props.onSeek === "function";
  }

  protected override async doSeek(segment: Segment): Promise<void> {
    this.#clear();
    await (this.props.onSeek as (segment: Segment) => unknown)(segment);
  }

  protected override srcQuery(query: Query): void {
    const { size, duration, minLatency, maxLatency } = this.props;
    const known = (value: number): number | undefined => (value < 0 ? undefined : value);
    if (query.type === "duration") query.result = known(query.format === "bytes" ? size : duration);
    else if (query.type !== "latency") super.srcQuery(query);
    else query.result = { live: this.isLive, min: Math.max(0, minLatency), max: known(maxLatency) };
  }

  protected override async create(): Promise<Created> {
    const { signal } = this.srcPad;
    while (this.#queue.length === 0 && !this.#ended && !signal.aborted) await abortable(this.#changed.wait(), signal);
    const next = this.#queue.popHead();
    if (!next) return undefined;
    this.#bytes -= next.buffer.size;
    this.#changed.notify();
    if (next.caps && next.caps !== this.#caps) {
      this.#caps = next.caps;
      await this.updateCaps(this.negotiate() ?? next.caps);
    }
    return next.buffer;
  }

  #isClosed(): boolean {
    return this.#stopped && (this.targetState === "null" || this.targetState === "ready");
  }

  #isFull(): boolean {
    const { maxBytes, maxBuffers } = this.props;
    return (
      (maxBytes > 0 && this.#bytes >= maxBytes) || this.#queue.length >= (maxBuffers || this.limits.maxQueuedBuffers)
    );
  }

  #clear(): void {
    this.#queue.clear();
    this.#bytes = 0;
    this.#ended = false;
    this.#changed.notify();
  }
}
