import type { MediaBuffer } from "./buffer.js";
import { MediaError } from "./errors.js";
import type { DownstreamEvent, FlushPhase, UpstreamEvent } from "./events.js";
import { eachWhileOk, type Flow, FlowReturn, whenOk } from "./flow-return.js";
import { Pad } from "./pad.js";
import { probeBuffer } from "./probes.js";
import type { Query } from "./queries.js";
import type { SinkPad } from "./sink-pad.js";
import { afterFlush, isSticky, withSticky } from "./sticky-events.js";

/** How an element answers on a source pad. Each handler replaces the default. */
export interface SrcPadHandlers {
  /** Returns whether the event was acted on. The default sends it on through every sink pad. */
  event?(event: UpstreamEvent): boolean;
  query?(query: Query): void;
  /** Whether the peer may pull. If so, the element must stop pushing and serve `read`. */
  activatePull?(): boolean;
  /** Returns `length` bytes from `offset`, and fewer only at the end. It may put them in `into`. */
  read?(offset: number, length: number, into?: Uint8Array): Uint8Array | Promise<Uint8Array>;
}

function sizeOf(buffers: readonly MediaBuffer[]): number {
  let size = 0;
  for (let i = 0; i < buffers.length; i++) size += buffers[i]!.data.length;
  return size;
}

/** Where data leaves an element. */
export class SrcPad extends Pad {
  readonly direction = "src";
  readonly handlers: SrcPadHandlers = {};
  /** The result of the last push, for a FlowCombiner. */
  lastFlow: FlowReturn = FlowReturn.Ok;
  /** Set when downstream has changed, so that caps should be negotiated again. The element clears it. */
  needsReconfigure = true;

  #peer: SinkPad | undefined;
  #unsent: readonly DownstreamEvent[] | undefined;
  #buffers = 0;
  #bytes = 0;

  get peer(): SinkPad | undefined {
    return this.#peer;
  }

  /** What has left through this pad since its element started. */
  get stats(): { readonly buffers: number; readonly bytes: number } {
    return { buffers: this.#buffers, bytes: this.#bytes };
  }

  /** Links to a sink pad. Throws if either is linked already, or if they have no caps in common. */
  link(sink: SinkPad): void {
    const taken = this.#peer ? this : sink.peer ? sink : undefined;
    if (taken) throw new MediaError("usage", `${taken.path} is already linked to ${taken.peer?.path}`);
    const [offered, accepted] = [this.caps ?? this.queryCaps(), sink.queryCaps()];
    if (!offered.canIntersect(accepted)) throw sink.refusal(this, offered);
    this.#peer = sink;
    sink.linked = this;
    this.lastFlow = FlowReturn.Ok;
    if (this.stickyEvents.length > 0) this.#unsent = this.stickyEvents;
    this.receiveEvent({ type: "reconfigure" });
  }

  /** Breaks the link, if there is one. */
  unlink(): void {
    if (this.#peer && this.#buffers > 0 && this.element.lifecycle.active) this.element.lifecycle.exposed = true;
    if (this.#peer) this.#peer.linked = undefined;
    this.#peer = undefined;
  }

  /** Hands a buffer downstream. If the result is a promise, wait for it before pushing again. */
  push(buffer: MediaBuffer): Flow {
    const peer = this.#peer;
    if (peer === undefined || this.#unsent !== undefined || this.probes !== undefined || this.flushing || this.ended) {
      return this.#pushWithCare(buffer);
    }
    this.count(1, buffer.data.length);
    return this.#record(peer.receive(buffer));
  }

  /** Hands several buffers downstream in one call. */
  pushList(buffers: readonly MediaBuffer[]): Flow {
    const peer = this.#peer;
    if (!peer || this.#unsent || this.probes || this.flushing || this.ended) {
      return eachWhileOk(buffers, (buffer) => this.push(buffer));
    }
    this.count(buffers.length, sizeOf(buffers));
    return this.#record(peer.receiveList(buffers));
  }

  /** Sends an event downstream, in order with the data. A sticky one is kept for a peer that links later. */
  pushEvent(event: DownstreamEvent): Flow {
    if (this.flushing) return FlowReturn.Flushing;
    if (this.ended) return FlowReturn.Eos;
    if (this.dropsEvent(event)) return FlowReturn.Ok;
    if (!isSticky(event))
      return whenOk(this.#sendUnsent(), () => this.#peer?.receiveEvent(event) ?? FlowReturn.NotLinked);
    this.storeEvent(event);
    return this.#sendUnsent();
  }

  /** Keeps a sticky event, to be sent before the next buffer or event. */
  storeEvent(event: DownstreamEvent): void {
    this.remember(event);
    this.#unsent = withSticky(this.#unsent ?? [], event);
    if (event.type === "caps") this.element.lifecycle.host?.bus.post({ type: "caps", pad: this, caps: event.caps });
  }

  /** Starts or stops a flush downstream. Stop it only when no push on this pad is still under way. */
  pushFlush(phase: FlushPhase): void {
    if (phase === "start" && this.flushing) return;
    for (const probe of this.probes ?? []) probe.flush?.(phase);
    this.applyFlush(phase);
    this.lastFlow = FlowReturn.Ok;
    if (phase === "stop" && this.#unsent) this.#unsent = afterFlush(this.#unsent);
    this.#peer?.receiveFlush(phase);
  }

  /** Sends an event on through every sink pad of the element, and returns whether anything acted on it. */
  eventDefault(event: UpstreamEvent): boolean {
    return this.element.sinkPads.map((pad) => pad.pushEvent(event)).includes(true);
  }

  /** @internal */
  receiveEvent(event: UpstreamEvent): boolean {
    if (this.dropsEvent(event)) return true;
    if (event.type === "reconfigure") this.needsReconfigure = true;
    return this.handlers.event ? this.handlers.event(event) : this.eventDefault(event);
  }

  /** @internal */
  count(buffers: number, bytes: number): void {
    this.#buffers += buffers;
    this.#bytes += bytes;
  }

  /** @internal */
  override reset(): void {
    super.reset();
    this.#unsent = undefined;
    this.#buffers = this.#bytes = 0;
    this.lastFlow = FlowReturn.Ok;
    this.needsReconfigure = true;
  }

  #record(flow: Flow): Flow {
    return typeof flow === "number" ? (this.lastFlow = flow) : this.#recordLater(flow);
  }

  /** Apart from #record, as a function that holds a closure allocates on every call. */
  #recordLater(flow: Promise<FlowReturn>): Promise<FlowReturn> {
    return flow.then((settled) => (this.lastFlow = settled));
  }

  #pushWithCare(buffer: MediaBuffer): Flow {
    if (this.flushing) return (this.lastFlow = FlowReturn.Flushing);
    if (this.ended) return (this.lastFlow = FlowReturn.Eos);
    const deliver = (probed: MediaBuffer): Flow =>
      whenOk(this.#sendUnsent(), () => {
        this.count(1, probed.size);
        return this.#peer?.receive(probed) ?? FlowReturn.NotLinked;
      });
    return this.#record(this.probes ? probeBuffer(this.probes, buffer, this, deliver) : deliver(buffer));
  }

  #sendUnsent(): Flow {
    const event = this.#unsent?.[0];
    if (!this.#peer) return FlowReturn.Ok;
    const rest = this.#unsent?.slice(1);
    this.#unsent = rest?.length ? rest : undefined;
    if (!event) return FlowReturn.Ok;
    const after = (flow: FlowReturn): Flow => {
      // An event that a flush cut off is still owed to the peer.
      if (flow === FlowReturn.Flushing && this.stickyEvents.includes(event)) {
        this.#unsent = withSticky(this.#unsent ?? [], event);
      }
      return flow === FlowReturn.Flushing || flow <= FlowReturn.NotNegotiated ? flow : this.#sendUnsent();
    };
    const flow = this.#peer.receiveEvent(event);
    return typeof flow === "number" ? after(flow) : flow.then(after);
  }
}
