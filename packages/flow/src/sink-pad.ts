import type { Caps } from "@sdk/caps";
import type { MediaBuffer } from "./buffer.js";
import { MediaError } from "./errors.js";
import type { DownstreamEvent, FlushPhase, UpstreamEvent } from "./events.js";
import { eachWhileOk, type Flow, FlowReturn, type HookResult, toFlow } from "./flow-return.js";
import { Pad } from "./pad.js";
import { probeBuffer } from "./probes.js";
import type { Query } from "./queries.js";
import type { SrcPad } from "./src-pad.js";
import { isSticky } from "./sticky-events.js";

/** How an element takes data on a sink pad. What a handler throws fails the pipeline in the element's name. */
export interface SinkPadHandlers {
  chain?(buffer: MediaBuffer): HookResult;
  /** The default calls `chain` for each buffer. */
  chainList?(buffers: readonly MediaBuffer[]): HookResult;
  /** The pad's `caps`, `segment` and so on are already updated. The default sends it on through every source pad. */
  event?(event: DownstreamEvent): HookResult;
  /** The default sends it on through every source pad. */
  flush?(phase: FlushPhase): void;
  query?(query: Query): void;
}

/** Where data enters an element. With `size` and `read`, one in pull mode is a range reader. */
export class SinkPad extends Pad {
  readonly direction = "sink";
  readonly handlers: SinkPadHandlers = {};
  /** @internal */
  linked: SrcPad | undefined = undefined;

  get peer(): SrcPad | undefined {
    return this.linked;
  }

  /** The negotiated caps. A pad that pulls is sent no events, so it has those of its peer. */
  override get caps(): Caps | undefined {
    return this.pulling ? this.linked?.caps : super.caps;
  }

  /** The length of the input in bytes, if upstream knows it. */
  get size(): number | undefined {
    return this.linked?.query({ type: "duration", format: "bytes" });
  }

  /** Asks upstream to serve byte ranges instead of pushing, and returns whether it will. Call it from `activate`. */
  activatePull(): boolean {
    const peer = this.linked;
    if (!this.pulling && peer?.handlers.activatePull?.()) this.pulling = peer.pulling = true;
    return this.pulling;
  }

  /**
   * In pull mode, reads `length` bytes from `offset`. Fewer come back only at the end.
   * `into` is spare memory that upstream may use for the result, and must not keep.
   */
  read(offset: number, length: number, into?: Uint8Array): Uint8Array | Promise<Uint8Array> {
    const peer = this.linked;
    if (!this.pulling || !peer?.handlers.read) throw new MediaError("usage", `${this.path} is not in pull mode`);
    const counted = (data: Uint8Array): Uint8Array => {
      peer.count(1, data.length);
      return data;
    };
    const blame = (thrown: unknown): never => {
      throw MediaError.from(thrown, "internal", { element: peer.element.name });
    };
    try {
      const data = peer.element.lifecycle.measure(() => peer.handlers.read!(offset, length, into));
      return data instanceof Promise ? data.then(counted, blame) : counted(data);
    } catch (thrown) {
      return blame(thrown);
    }
  }

  /** Sends an event upstream, and returns whether anything acted on it. */
  pushEvent(event: UpstreamEvent): boolean {
    return this.dropsEvent(event) || (this.linked?.receiveEvent(event) ?? false);
  }

  /** Sends an event on through every source pad of the element. */
  eventDefault(event: DownstreamEvent): Flow {
    // One branch that is unlinked or has ended must not keep the event from the others.
    const tolerant = (flow: FlowReturn): FlowReturn =>
      flow === FlowReturn.NotLinked || flow === FlowReturn.Eos ? FlowReturn.Ok : flow;
    return eachWhileOk(this.element.srcPads, (pad) => {
      const flow = pad.pushEvent(event);
      return typeof flow === "number" ? tolerant(flow) : flow.then(tolerant);
    });
  }

  /** Sends a flush on through every source pad of the element. */
  flushDefault(phase: FlushPhase): void {
    for (const pad of this.element.srcPads) pad.pushFlush(phase);
  }

  /** @internal */
  receive(buffer: MediaBuffer): Flow {
    if (this.flushing) return FlowReturn.Flushing;
    if (this.ended) return FlowReturn.Eos;
    if (this.probes !== undefined || this.element.lifecycle.profiled) return this.#receiveWithCare(buffer);
    // The same as #guard, written out: a closure for each buffer would double the cost of a push.
    try {
      const result = this.handlers.chain!(buffer);
      return typeof result === "object" ? this.#settle(result) : (result ?? FlowReturn.Ok);
    } catch (thrown) {
      return this.#fail(thrown);
    }
  }

  /** @internal */
  receiveList(buffers: readonly MediaBuffer[]): Flow {
    if (!this.handlers.chainList || this.probes || this.flushing || this.ended) {
      return eachWhileOk(buffers, (buffer) => this.receive(buffer));
    }
    return this.#guard(() => this.handlers.chainList!(buffers));
  }

  /** @internal */
  receiveEvent(event: DownstreamEvent): Flow {
    if (this.flushing) return FlowReturn.Flushing;
    if (this.ended) return FlowReturn.Eos;
    return this.#guard(() => {
      if (this.dropsEvent(event)) return FlowReturn.Ok;
      if (event.type === "caps" && !this.query({ type: "accept-caps", caps: event.caps })) {
        throw this.refusal(this.linked, event.caps);
      }
      if (isSticky(event)) this.remember(event);
      return this.handlers.event ? this.handlers.event(event) : this.eventDefault(event);
    });
  }

  /** @internal */
  receiveFlush(phase: FlushPhase): void {
    if (!this.element.lifecycle.active) return;
    this.applyFlush(phase);
    try {
      for (const probe of this.probes ?? []) probe.flush?.(phase);
      if (this.handlers.flush) this.handlers.flush(phase);
      else this.flushDefault(phase);
    } catch (thrown) {
      this.element.lifecycle.fail(thrown);
    }
  }

  /** @internal */
  refusal(from: SrcPad | undefined, offered: Caps): MediaError {
    const brief = (caps: Caps): string => caps.toString().replace(/\b([0-9a-f]{16})[0-9a-f]{16,}/g, "$1...");
    const accepted = this.queryCaps();
    const message = `${from?.path} gives ${brief(offered)}, but ${this.path} takes ${brief(accepted.isEmpty ? this.templateCaps : accepted)}`;
    return new MediaError("not-negotiated", `${message}; a parser or converter between them may help`, {
      element: this.element.name,
    });
  }

  #receiveWithCare(buffer: MediaBuffer): Flow {
    const chain = (probed: MediaBuffer): Flow => toFlow(this.handlers.chain!(probed));
    return this.#guard(() => probeBuffer(this.probes ?? [], buffer, this, chain));
  }

  #guard(handle: () => HookResult): Flow {
    try {
      const result = this.element.lifecycle.measure(handle);
      return typeof result === "object" ? this.#settle(result) : (result ?? FlowReturn.Ok);
    } catch (thrown) {
      return this.#fail(thrown);
    }
  }

  #settle(result: Promise<FlowReturn | void>): Promise<FlowReturn> {
    return result.then(
      (flow) => flow ?? FlowReturn.Ok,
      // A wait that the flush itself aborted is no fault.
      (thrown) => (this.flushing ? FlowReturn.Flushing : this.#fail(thrown)),
    );
  }

  #fail(thrown: unknown): FlowReturn {
    const { code } = this.element.lifecycle.fail(thrown);
    return code === "not-negotiated" ? FlowReturn.NotNegotiated : FlowReturn.Error;
  }
}
