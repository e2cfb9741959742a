import type { Caps } from "@sdk/caps";
import { type DownstreamEvent, FlowReturn, type FlushPhase, type MediaBuffer, type SrcPad, Wakeup } from "@sdk/flow";

/** A decoded buffer with its format, and the means to free what it holds. */
export interface Decoded {
  readonly buffer: MediaBuffer;
  readonly caps: Caps;
  release?(): void;
}

/** What a decoder has made and not yet pushed. Each item is released once: after its push, or when it is discarded. */
export class DecodedOutput {
  /** Notified whenever an item comes or goes. */
  readonly changed: Wakeup = new Wakeup();
  /** The result of the last push, which upstream is told. */
  flow: FlowReturn = FlowReturn.Ok;

  readonly #pad: SrcPad;
  #items: (Decoded | DownstreamEvent)[] = [];
  #owesFlushStop = false;

  constructor(pad: SrcPad) {
    this.#pad = pad;
  }

  get length(): number {
    return this.#items.length;
  }

  /** Whether `pushNext` has anything to do. */
  get isReady(): boolean {
    return this.#owesFlushStop || (this.#items.length > 0 && !this.#pad.isFlushing);
  }

  add(item: Decoded | DownstreamEvent): void {
    this.#items.push(item);
    this.changed.notify();
  }

  /** Discards the buffers. What describes the stream is still owed to downstream, so it stays. */
  flush(phase: FlushPhase): void {
    for (const item of this.#items) if ("buffer" in item) item.release?.();
    this.#items = this.#items.filter((item) => "type" in item && ["stream-start", "tag"].includes(item.type));
    this.flow = FlowReturn.Ok;
    // A flush may stop only once the push under way has returned, so `pushNext` stops it.
    this.#owesFlushStop = phase === "stop";
    if (phase === "start") this.#pad.pushFlush(phase);
    this.changed.notify();
  }

  async pushNext(): Promise<FlowReturn> {
    const pad = this.#pad;
    if (this.#owesFlushStop) {
      this.#owesFlushStop = false;
      pad.pushFlush("stop");
      return FlowReturn.Ok;
    }
    const item = this.#items.shift()!;
    this.changed.notify();
    if ("type" in item) return pad.pushEvent(item);
    try {
      if (!pad.caps?.equals(item.caps)) pad.storeEvent({ type: "caps", caps: item.caps });
      const flow = await pad.push(item.buffer);
      if (!pad.isFlushing) this.flow = flow;
      return flow;
    } finally {
      item.release?.();
    }
  }
}
