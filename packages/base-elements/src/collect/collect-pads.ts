import {
  BufferFlags,
  type DownstreamEvent,
  type Element,
  type Flow,
  FlowReturn,
  type FlushPhase,
  type HookResult,
  MediaBuffer,
  type ReportBytes,
  type SinkPad,
  toFlow,
  Wakeup,
  whenOk,
} from "@sdk/flow";
import { CollectData, isEvent } from "./collect-data.js";
import type { CollectHooks } from "./collect-hooks.js";

const isStarved = (data: CollectData): boolean => data.waiting && !data.isEos && data.queue.length === 0;

/**
 * Gathers buffers from several sink pads, and calls its element when each has one.
 *
 * Every pad queues, up to `maxQueuedBytes` and `maxQueuedBuffers`, so one demuxer can feed all of them with no queue
 * elements. Below that limit a pad is held back only while downstream is busy and no waiting pad is starved.
 * A gap event arrives as an empty buffer with the Gap flag. Call `reset` from the element's `start`.
 */
export class CollectPads {
  readonly #element: Element;
  readonly #hooks: CollectHooks;
  readonly #changed = new Wakeup();
  #pads: readonly CollectData[] = [];
  #flow: FlowReturn = FlowReturn.Ok;
  #busy = false;
  #flushing = false;

  constructor(element: Element, hooks: CollectHooks) {
    this.#element = element;
    this.#hooks = hooks;
  }

  get pads(): readonly CollectData[] {
    return this.#pads;
  }

  /** The bytes that can be read from every pad that has not ended. */
  get available(): number {
    const open = this.#pads.filter((data) => !data.isEos && (data.waiting || data.peek()));
    return open.length > 0 ? Math.min(...open.map((data) => data.available)) : 0;
  }

  /** Takes over a pad's handlers. It may be called while running. */
  addPad(pad: SinkPad, { locked = false }: { readonly locked?: boolean } = {}): CollectData {
    const data = new CollectData(pad, locked);
    pad.handlers.chain = (buffer) => this.#chain(data, [buffer]);
    pad.handlers.chainList = (buffers) => this.#chain(data, buffers);
    pad.handlers.event = (event) => this.#event(data, event);
    pad.handlers.flush = (phase) => this.#flush(data, phase);
    if (this.#hooks.query) pad.handlers.query = (query) => this.#hooks.query!(data, query);
    this.#pads = [...this.#pads, data];
    return data;
  }

  /** Drops a pad and what waits on it. It may be called while running. */
  removePad(pad: SinkPad): void {
    for (const data of this.#pads) if (data.pad === pad) data.clear();
    this.#pads = this.#pads.filter((data) => data.pad !== pad);
    this.#endFlush();
    this.#resume();
  }

  /** Says whether collecting must wait for a pad. A sparse stream, such as subtitles, should not be waited for. */
  setWaiting(data: CollectData, waiting: boolean): void {
    if (data.locked || data.waiting === waiting) return;
    data.state.waiting = waiting;
    if (!waiting) this.#resume();
  }

  /** Makes every pad drop and refuse data, or take it again. */
  setFlushing(flushing: boolean): void {
    if (flushing) for (const data of this.#pads) data.clear();
    this.#flow = flushing ? FlowReturn.Flushing : FlowReturn.Ok;
    this.#changed.notify();
  }

  /** Reports the buffers that wait. Call it from the element's `reportHeld`. */
  reportHeld(report: ReportBytes): void {
    for (const { queue } of this.#pads) {
      for (let i = 0; i < queue.length; i++) {
        const item = queue.peekNth(i)!;
        if (!isEvent(item)) report(item.data);
      }
    }
  }

  /** Forgets the last run. */
  reset(): void {
    for (const data of this.#pads) {
      data.clear();
      data.state.waiting = true;
    }
    this.#flow = FlowReturn.Ok;
    this.#busy = this.#flushing = false;
  }

  #chain(data: CollectData, buffers: readonly MediaBuffer[]): Flow {
    if (this.#flow !== FlowReturn.Ok) return this.#flow;
    const hooks = this.#hooks;
    for (let i = 0; i < buffers.length; i++) {
      const buffer = hooks.clip ? hooks.clip(data, buffers[i]!) : buffers[i]!;
      if (!buffer) continue;
      data.queue.pushTail(buffer);
      data.queuedBytes += buffer.data.length;
    }
    return this.#advance(data);
  }

  #event(data: CollectData, event: DownstreamEvent): Flow {
    if (event.type === "gap") {
      const { pts, duration } = event;
      return this.#chain(data, [new MediaBuffer(new Uint8Array(0), { pts, duration, flags: BufferFlags.Gap })]);
    }
    if (this.#flow !== FlowReturn.Ok) return this.#flow;
    data.queue.pushTail(event);
    return this.#advance(data);
  }

  /** Collects what can be collected, and then decides whether the pad that was pushed to must wait. */
  #advance(data: CollectData): Flow {
    const running = this.#collect();
    return running ? running.then(() => this.#answer(data)) : this.#answer(data);
  }

  #answer(data: CollectData): Flow {
    const { pad } = data;
    if (pad.isFlushing) return FlowReturn.Flushing;
    if (this.#flow !== FlowReturn.Ok) return this.#flow;
    const { maxQueuedBytes, maxQueuedBuffers } = this.#element.limits;
    const full = data.queue.length > 1 && (data.queuedBytes > maxQueuedBytes || data.queue.length > maxQueuedBuffers);
    if (!full && !(this.#busy && data.peek() && !this.#pads.some(isStarved))) return FlowReturn.Ok;

    const { signal } = pad;
    const wake = (): void => this.#changed.notify();
    signal.addEventListener("abort", wake);
    const starved = (): CollectData[] => this.#pads.filter(isStarved);
    // CollectPads is a part of its element, so it may use the element's protected methods.
    const woken = this.#element["park"](this.#changed.wait(), {
      reason: () => {
        const names = starved().map((other) => other.pad.path);
        return names.length > 0
          ? `${pad.path} is full (maxQueuedBytes, maxQueuedBuffers) while ${names.join(" and ")} has no data`
          : `${pad.path} waits for downstream`;
      },
      relieve: () => {
        const before = starved();
        if (before.length > 0 && !this.#busy) this.#hooks.starved?.(before);
        return starved().length < before.length;
      },
    });
    return woken.then(() => {
      signal.removeEventListener("abort", wake);
      return signal.aborted ? FlowReturn.Flushing : this.#advance(data);
    });
  }

  /** Runs the hooks until a pad is starved. Returns a promise if one of them has to wait. */
  #collect(): Promise<void> | undefined {
    if (this.#busy) return undefined;
    this.#busy = true;
    let waiting = false;
    try {
      while (this.#flow === FlowReturn.Ok && !this.#flushing) {
        const flow = this.#step();
        if (flow === undefined) break;
        waiting = typeof flow !== "number";
        if (typeof flow === "number") this.#record(flow);
        else return this.#continueAfter(flow);
      }
    } catch (thrown) {
      this.#flow = FlowReturn.Error;
      throw thrown;
    } finally {
      this.#busy = waiting;
    }
    return undefined;
  }

  async #continueAfter(flow: Promise<FlowReturn>): Promise<void> {
    try {
      this.#record(await flow);
    } finally {
      this.#busy = false;
      this.#changed.notify();
    }
    this.#endFlush();
    return this.#collect();
  }

  #record(flow: FlowReturn): void {
    // A flush is not the end for the pads that it did not come through.
    if (!this.#flushing && this.#flow === FlowReturn.Ok) this.#flow = flow;
    this.#changed.notify();
  }

  /** Makes a call to the element, or a run of them. Returns undefined if there is none to make. */
  #step(): Flow | undefined {
    const hooks = this.#hooks;
    const pads = this.#pads;
    let ready = !this.#element.expectsLinks;
    let hasBuffer = false;
    for (const data of pads) {
      const head = data.queue.peekHead();
      if (head === undefined) ready &&= data.state.ended || !data.state.waiting;
      else if (isEvent(head)) return toFlow(this.#handle(data, head));
      else hasBuffer = true;
    }
    if (!ready) return undefined;
    if (!hasBuffer) return pads.length > 0 && pads.every((data) => data.isEos) ? this.#finish() : undefined;
    if (!hooks.collected) return toFlow(this.#takeOldest());
    const taken = (): number => this.#pads.reduce((sum, data) => sum + data.taken, 0);
    const before = taken();
    const flow = toFlow(hooks.collected());
    return flow === FlowReturn.Ok && taken() === before ? undefined : flow;
  }

  /** The hot loop: hands over the oldest buffer, for as long as every pad that waits has one and no event is due. */
  #takeOldest(): HookResult {
    const hooks = this.#hooks;
    for (;;) {
      const pads = this.#pads;
      let oldest: CollectData | undefined;
      let oldestTime: number | undefined;
      for (let i = 0; i < pads.length; i++) {
        const data = pads[i]!;
        const head = data.queue.peekHead();
        if (head === undefined && (data.state.ended || !data.state.waiting)) continue;
        if (head === undefined || isEvent(head)) return;
        const time = head.dts ?? head.pts;
        if (oldest !== undefined) {
          const isOlder = hooks.compare
            ? hooks.compare(data, time, oldest, oldestTime) < 0
            : oldestTime !== undefined && (time === undefined || time < oldestTime);
          if (!isOlder) continue;
        }
        oldest = data;
        oldestTime = time;
      }
      if (oldest === undefined) return;
      const buffer = oldest.pop()!;
      const result = hooks.buffer?.(oldest, buffer);
      if (result || this.#flow || this.#flushing) return result;
    }
  }

  #handle(data: CollectData, event: DownstreamEvent): HookResult {
    data.queue.popHead();
    if (event.type === "eos") data.state.ended = true;
    else if (event.type === "segment") data.state.segment = event.segment;
    if (this.#hooks.event) return this.#hooks.event(data, event);
    return event.type === "custom" ? data.pad.eventDefault(event) : FlowReturn.Ok;
  }

  #finish(): Flow {
    const { pad } = this.#pads[0]!;
    const ended = whenOk(this.#hooks.eos?.(), () => pad.eventDefault({ type: "eos" }));
    return whenOk(ended, () => FlowReturn.Eos);
  }

  #flush(data: CollectData, phase: FlushPhase): void {
    data.clear();
    this.#flushing = true;
    this.#flow = FlowReturn.Ok;
    if (phase === "start") data.pad.flushDefault(phase);
    else this.#endFlush();
  }

  #endFlush(): void {
    if (!this.#flushing || this.#busy || this.#pads.some(({ pad }) => pad.isFlushing)) return;
    this.#flushing = false;
    for (const pad of this.#element.srcPads) pad.pushFlush("stop");
    this.#hooks.flush?.();
    this.#changed.notify();
  }

  /** Collects again after a change that no push has caused. */
  #resume(): void {
    this.#changed.notify();
    if (!this.#busy) this.#element["spawn"](async () => this.#collect());
  }
}
