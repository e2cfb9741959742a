import { Caps } from "@sdk/caps";
import {
  abortable,
  type DownstreamEvent,
  type Flow,
  FlowReturn,
  type FlushPhase,
  type MediaBuffer,
  type Query,
  type SinkPad,
  type SrcPad,
  type StreamInfo,
  type UpstreamEvent,
} from "@sdk/flow";
import { joinBytes } from "./join-bytes.js";
import type { Watch } from "./watch.js";

/** What is downstream of one source pad. It keeps all that has arrived since the start or the last flush. */
export class HarnessOutput {
  /** The name of the element's pad, which may not have appeared yet. */
  readonly name: string;
  /** The caps that it takes. */
  accepts: Caps | string = "ANY";
  /** What a push is answered with. */
  flow: FlowReturn = FlowReturn.Ok;
  /** Whether a muxer may change earlier bytes, as in a file. */
  rewritable = false;
  /** @internal */
  readonly pad: SinkPad;
  /** @internal Whether it keeps copies, so that it holds no memory of the element or its input. */
  copies = false;
  /** @internal */
  flushes: FlushPhase[] = [];
  /** @internal */
  items: (MediaBuffer | DownstreamEvent)[] = [];

  readonly #watch: Watch;
  #buffers: MediaBuffer[] = [];
  #pulled = 0;
  #held: Promise<void> | undefined;

  /** @internal */
  constructor(name: string, pad: SinkPad, watch: Watch) {
    this.name = name;
    this.pad = pad;
    this.#watch = watch;
    pad.handlers.chain = (buffer) => this.#chain(buffer);
    pad.handlers.query = (query) => this.#answer(query);
    pad.handlers.event = (event) =>
      this.#record(this.copies && event.type === "rewrite" ? { ...event, data: new Uint8Array(event.data) } : event);
    pad.handlers.flush = (phase) => {
      this.flushes.push(phase);
      if (phase === "stop") this.clear();
    };
  }

  /** Every buffer, whether it has been pulled or not. */
  get buffers(): readonly MediaBuffer[] {
    return this.#buffers;
  }

  /** Every event, in order. */
  get events(): readonly DownstreamEvent[] {
    return this.items.filter((item) => "type" in item);
  }

  /** The data of all the buffers in one piece, with a muxer's rewrites applied. */
  get bytes(): Uint8Array {
    return joinBytes(this.items);
  }

  get caps(): Caps | undefined {
    return this.pad.caps;
  }

  get stream(): StreamInfo | undefined {
    return this.pad.stream;
  }

  get isEos(): boolean {
    return this.pad.isEos;
  }

  /** The next buffer, if there is one now. */
  tryPull(): MediaBuffer | undefined {
    return this.#pulled < this.#buffers.length ? this.#buffers[this.#pulled++] : undefined;
  }

  /** Waits for the next buffer. Rejects if the stream ends or the element fails first. */
  async pull(): Promise<MediaBuffer> {
    await this.#watch.until(
      () => this.#pulled < this.#buffers.length || this.isEos,
      () => `a buffer from the pad "${this.name}"`,
    );
    const buffer = this.tryPull();
    if (!buffer) throw new Error(`the pad "${this.name}" has sent EOS, and has no more buffers`);
    return buffer;
  }

  /** Sends an event upstream, such as a seek, and returns whether the element acted on it. */
  sendEvent(event: UpstreamEvent): boolean {
    return this.pad.pushEvent(event);
  }

  /** Applies backpressure: from now on a push waits, until the returned function is called. */
  hold(): () => void {
    let release: () => void;
    this.#held = new Promise((resolve) => {
      release = resolve;
    });
    return () => {
      this.#held = undefined;
      release();
    };
  }

  /** @internal A pad that comes back under the same name carries a new stream. */
  attach(source: SrcPad): void {
    this.pad.peer?.unlink();
    source.link(this.pad);
  }

  /** @internal */
  clear(): void {
    this.items = [];
    this.#buffers = [];
    this.#pulled = 0;
  }

  #record(item: MediaBuffer | DownstreamEvent): void {
    this.items.push(item);
    this.#watch.notify();
  }

  #chain(given: MediaBuffer): Flow {
    const buffer = this.copies ? given.with({ data: new Uint8Array(given.data) }) : given;
    this.#buffers.push(buffer);
    this.#record(buffer);
    if (!this.#held) return this.flow;
    const { signal } = this.pad;
    return abortable(this.#held, signal).then(() => (signal.aborted ? FlowReturn.Flushing : this.flow));
  }

  #answer(query: Query): void {
    const accepted = (): Caps => (typeof this.accepts === "string" ? Caps.parse(this.accepts) : this.accepts);
    if (query.type === "caps") query.result = accepted();
    else if (query.type === "accept-caps") query.result = query.caps.canIntersect(accepted());
    else if (query.type === "rewrite") query.result = this.rewritable;
  }
}
