import { Caps } from "@sdk/caps";
import {
  type BufferFields,
  type DownstreamEvent,
  type Flow,
  type FlowReturn,
  type FlushPhase,
  type Format,
  MediaBuffer,
  type Query,
  Segment,
  type SrcPad,
  type StreamInfo,
  type UpstreamEvent,
} from "@sdk/flow";
import type { Watch } from "./watch.js";

/** What is upstream of one sink pad. A push resolves once the element has taken it, and rejects if the element fails. */
export class HarnessInput {
  /** The name of the element's pad. */
  readonly name: string;
  /** The events that the element has sent upstream. */
  readonly events: UpstreamEvent[] = [];
  /** The stream that is announced before the first caps or buffer. */
  stream: StreamInfo = { type: "data" };
  /** The format of the segment that is sent before the first buffer, unless the test has pushed one. */
  format: Format = "time";

  readonly #pad: SrcPad;
  readonly #watch: Watch;
  #served: Uint8Array | undefined;
  #hasSegment = false;

  /** @internal */
  constructor(name: string, pad: SrcPad, watch: Watch) {
    this.name = name;
    this.#pad = pad;
    this.#watch = watch;
    pad.handlers.event = (event) => this.events.push(event) > 0 && event.type !== "seek";
    pad.handlers.query = (query) => this.#answer(query);
    pad.handlers.activatePull = () => this.#served !== undefined;
    pad.handlers.read = (offset, length) => this.#served!.subarray(offset, offset + length);
  }

  /** Whether the element has chosen to pull what `serve` offered. */
  get isPulled(): boolean {
    return this.#pad.mode === "pull";
  }

  /** Offers bytes for the element to pull, as a file does. Call it before the start. */
  serve(data: Uint8Array): void {
    this.#served = data;
  }

  /** Sends caps. */
  setCaps(caps: Caps | string): Promise<FlowReturn> {
    return this.pushEvent({ type: "caps", caps: typeof caps === "string" ? Caps.parse(caps) : caps });
  }

  /** Pushes a buffer, or bytes with a buffer's fields. */
  push(data: MediaBuffer | Uint8Array, fields?: BufferFields): Promise<FlowReturn> {
    const buffer = "data" in data ? data : new MediaBuffer(data, fields);
    return this.#send("a buffer", true, () => this.#pad.push(buffer));
  }

  /** Pushes several buffers in one call. */
  pushList(buffers: readonly MediaBuffer[]): Promise<FlowReturn> {
    return this.#send("a buffer list", true, () => this.#pad.pushList(buffers));
  }

  /** Sends an event downstream. */
  pushEvent(event: DownstreamEvent): Promise<FlowReturn> {
    if (event.type === "stream-start") this.stream = event.stream;
    if (event.type === "segment") this.#hasSegment = true;
    const needsSegment = event.type === "eos" || event.type === "gap";
    return this.#send(`the ${event.type} event`, needsSegment, () => this.#pad.pushEvent(event));
  }

  /** Starts or stops a flush. Between the two, wait for the pushes that are under way. */
  pushFlush(phase: FlushPhase): void {
    this.#hasSegment = false;
    this.#pad.pushFlush(phase);
  }

  /** @internal */
  reset(): void {
    this.#hasSegment = false;
    this.events.length = 0;
  }

  #send(what: string, needsSegment: boolean, send: () => Flow): Promise<FlowReturn> {
    const pad = this.#pad;
    if (!pad.stream) pad.storeEvent({ type: "stream-start", stream: this.stream });
    if (needsSegment && !this.#hasSegment) {
      pad.storeEvent({ type: "segment", segment: new Segment({ format: this.format }) });
      this.#hasSegment = true;
    }
    return this.#watch.settle(send(), () => `${pad.peer?.path} to take ${what}`);
  }

  #answer(query: Query): void {
    if (query.type === "caps") query.result = this.#pad.caps ?? Caps.any();
    else if (query.type === "latency") query.result = { live: false, min: 0 };
    else if (query.type === "duration" && query.format === "bytes") query.result = this.#served?.length;
  }
}
