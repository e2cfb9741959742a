import {
  type Blockage,
  BufferFlags,
  type DownstreamEvent,
  defineElement,
  Element,
  type ElementOptions,
  type Flow,
  FlowReturn,
  type FlushPhase,
  type MediaBuffer,
  type Props,
  type SinkPad,
  type SrcPad,
  Wakeup,
} from "@sdk/flow";
import { DataQueue, type DataQueueLevel } from "@sdk/queue";

type Data = MediaBuffer | readonly MediaBuffer[];
type Item = Data | DownstreamEvent;

const isData = (item: Item): item is Data => !("type" in item);
const reaches = (level: number, limit: number): boolean => limit > 0 && level >= limit;

/** Holds data between two tasks, so that what follows it can wait without holding up what comes before. */
export class Queue extends Element {
  static readonly definition = defineElement({
    name: "queue",
    class: "Generic",
    description: "Holds data, and pushes it from a task of its own",
    pads: { sink: "ANY", src: "ANY" },
    properties: {
      maxSizeBuffers: { type: "integer", default: 200, min: 0, description: "Most buffers to hold, or 0 for any" },
      maxSizeBytes: { type: "integer", default: 10_485_760, min: 0, description: "Most bytes to hold, or 0 for any" },
      maxSizeTime: { type: "integer", default: 1_000_000_000, min: 0, description: "Most nanoseconds to hold, or 0" },
      minThresholdBuffers: { type: "integer", default: 0, min: 0, description: "Buffers to gather before pushing" },
      minThresholdBytes: { type: "integer", default: 0, min: 0, description: "Bytes to gather before pushing" },
      minThresholdTime: { type: "integer", default: 0, min: 0, description: "Nanoseconds to gather before pushing" },
      leaky: {
        type: "enum",
        values: ["no", "upstream", "downstream"],
        default: "no",
        description: "When full, wait, drop new buffers, or drop old ones",
      },
      flushOnEos: { type: "boolean", default: false, description: "Drop the buffers that are held when EOS arrives" },
    },
  });
  declare readonly props: Props<typeof Queue>;
  readonly sinkPad = this.getPad("sink") as SinkPad;
  readonly srcPad = this.getPad("src") as SrcPad;

  readonly #items = new DataQueue<Item>({ isFull: (level) => this.#isFull(level) });
  readonly #room = new Wakeup();
  readonly #full: Blockage = { reason: () => `${this.sinkPad.path} is full` };
  #flow: FlowReturn = FlowReturn.Ok;
  #end: number | undefined;
  #running = false;
  #owesFlushStop = false;
  #gapBeforeNewest = false;
  #gapBeforeOldest = false;

  constructor(options?: ElementOptions) {
    super(options);
    const { sinkPad, srcPad } = this;
    sinkPad.proxyCaps = srcPad.proxyCaps = true;
    sinkPad.handlers.chain = sinkPad.handlers.chainList = (data: Data) => this.#take(data);
    sinkPad.handlers.event = (event) => this.#takeEvent(event);
    sinkPad.handlers.flush = (phase) => this.#flush(phase);
    srcPad.handlers.event = (event) => {
      if (event.type === "reconfigure" && this.#flow === FlowReturn.NotLinked) this.#flow = FlowReturn.Ok;
      return srcPad.eventDefault(event);
    };
  }

  /** The buffers, bytes and nanoseconds that it holds now. */
  get level(): { readonly buffers: number; readonly bytes: number; readonly time: number } {
    const { visible, bytes, time } = this.#items.level;
    return { buffers: visible, bytes, time };
  }

  protected override start(): void {
    this.#running = false;
    this.signal.addEventListener("abort", () => this.#clear());
  }

  protected override propertyChanged(): void {
    this.#room.notify();
    if (!this.signal.aborted) this.#startTask();
  }

  #isFull({ visible, bytes, time }: DataQueueLevel): boolean {
    const { maxSizeBuffers, maxSizeBytes, maxSizeTime } = this.props;
    return reaches(visible, maxSizeBuffers) || reaches(bytes, maxSizeBytes) || reaches(time, maxSizeTime);
  }

  #isGathering(): boolean {
    const { minThresholdBuffers, minThresholdBytes, minThresholdTime } = this.props;
    if (minThresholdBuffers + minThresholdBytes + minThresholdTime === 0) return false;
    const { visible, bytes, time } = this.#items.level;
    const low = visible < minThresholdBuffers || bytes < minThresholdBytes || time < minThresholdTime;
    return low && !this.#items.isFull && !this.sinkPad.isEos;
  }

  #clear(): void {
    this.#items.flush();
    this.#flow = FlowReturn.Ok;
    this.#end = undefined;
    this.#owesFlushStop = this.#gapBeforeNewest = this.#gapBeforeOldest = false;
    this.#room.notify();
  }

  #flush(phase: FlushPhase): void {
    // Caps and tags that never left are still owed to downstream.
    for (let item = this.#items.tryPop(); item; item = this.#items.tryPop()) {
      const event = item.object;
      if (
        !isData(event) &&
        event.type !== "segment" &&
        event.type !== "eos" &&
        this.sinkPad.stickyEvents.includes(event)
      ) {
        this.srcPad.storeEvent(event);
      }
    }
    this.#clear();
    if (phase === "start") return this.srcPad.pushFlush(phase);
    // Only the task knows when its push has returned.
    this.#owesFlushStop = true;
    this.#startTask();
  }

  #takeEvent(event: DownstreamEvent): void {
    if (event.type === "eos" && this.props.flushOnEos) while (this.#items.dropHead(isData));
    if (event.type === "segment") this.#end = undefined;
    if (event.type === "segment" && this.#flow === FlowReturn.Eos) this.#flow = FlowReturn.Ok;
    this.#items.pushForce({ object: event, visible: false });
    this.#startTask();
  }

  #take(data: Data): Flow {
    if (this.#flow !== FlowReturn.Ok) return this.#flow;
    if (this.#items.isFull) {
      if (this.props.leaky === "no") return this.#takeLater(data);
      if (this.props.leaky === "upstream") {
        this.#gapBeforeNewest = true;
        return FlowReturn.Ok;
      }
      while (this.#items.isFull && this.#items.dropHead(isData)) this.#gapBeforeOldest = true;
    }
    let size = 0;
    let duration = 0;
    for (const buffer of "data" in data ? [data] : data) {
      size += buffer.size;
      duration += this.#advance(buffer);
    }
    this.#items.pushForce({ object: this.#gapBeforeNewest ? afterGap(data) : data, size, duration });
    this.#gapBeforeNewest = false;
    this.#startTask();
    return FlowReturn.Ok;
  }

  async #takeLater(data: Data): Promise<FlowReturn> {
    const { signal } = this.sinkPad;
    await this.park(this.#room.wait(), this.#full);
    return signal.aborted ? FlowReturn.Flushing : this.#take(data);
  }

  /** How much further in time a buffer reaches than those before it. */
  #advance({ pts, dts, duration = 0 }: MediaBuffer): number {
    const start = dts ?? pts;
    if (start === undefined) return Math.max(0, duration);
    const before = this.#end ?? start;
    this.#end = Math.max(before, start + duration);
    return this.#end - before;
  }

  /** The task lives only while there is something to push, so an idle queue is not counted as waiting. */
  #startTask(): void {
    if (this.#running) return;
    this.#running = true;
    this.spawn(async (signal) => {
      while (!signal.aborted) {
        if (this.#owesFlushStop) {
          this.#owesFlushStop = false;
          this.srcPad.pushFlush("stop");
        }
        const item = this.#isGathering() ? undefined : this.#items.tryPop()?.object;
        if (!item) break;
        this.#room.notify();
        let flow = this.#push(item);
        if (typeof flow === "object") flow = await flow;
        if (flow <= FlowReturn.NotNegotiated) this.failOnFlow(flow);
        if (isData(item) && !this.srcPad.isFlushing) this.#flow = flow;
        const pause = this.pace();
        if (pause) await pause;
      }
      if (!signal.aborted) this.#running = false;
    });
  }

  #push(item: Item): Flow {
    if (!isData(item)) return this.srcPad.pushEvent(item);
    const data = this.#gapBeforeOldest ? afterGap(item) : item;
    this.#gapBeforeOldest = false;
    return "data" in data ? this.srcPad.push(data) : this.srcPad.pushList(data);
  }
}

function afterGap(data: Data): Data {
  const mark = (buffer: MediaBuffer): MediaBuffer => buffer.with({ flags: buffer.flags | BufferFlags.Discont });
  return "data" in data ? mark(data) : data.map((buffer, index) => (index === 0 ? mark(buffer) : buffer));
}
