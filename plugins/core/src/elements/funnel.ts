import {
  abortable,
  defineElement,
  Element,
  type Flow,
  FlowReturn,
  type FlushPhase,
  type Props,
  type SinkPad,
  type SrcPad,
  Wakeup,
} from "@sdk/flow";

/** Merges streams in the order that their buffers arrive, and ends when all of them have. */
export class Funnel extends Element {
  static readonly definition = defineElement({
    name: "funnel",
    class: "Generic",
    description: "Merges several streams as they arrive",
    pads: { "sink_%u": { caps: "ANY", direction: "sink", presence: "request" }, src: "ANY" },
    properties: {
      forwardStickyEvents: { type: "boolean", default: true, description: "Repeat a stream's events at each switch" },
    },
  });
  declare readonly props: Props<typeof Funnel>;
  readonly srcPad = this.getPad("src") as SrcPad;

  readonly #free = new Wakeup();
  #current: SinkPad | undefined;
  #busy = false;

  protected override start(): void {
    this.#current = undefined;
    this.#busy = false;
  }

  protected override padRequested(requested: SrcPad | SinkPad): void {
    const pad = requested as SinkPad;
    const { srcPad } = this;
    pad.proxyCaps = true;
    pad.handlers.chain = (buffer) => this.#inTurn(pad, () => srcPad.push(buffer));
    pad.handlers.chainList = (buffers) => this.#inTurn(pad, () => srcPad.pushList(buffers));
    pad.handlers.flush = (phase) => this.#flush(phase);
    pad.handlers.query = (query) => (query.type === "rewrite" ? void (query.result = false) : pad.queryDefault(query));
    pad.handlers.event = (event) => {
      // A sticky event of another input waits on its pad until that input has data.
      const now = event.type === "eos" ? this.#allEnded() : pad === this.#current || !pad.stickyEvents.includes(event);
      return now ? this.#inTurn(pad, () => srcPad.pushEvent(event)) : FlowReturn.Ok;
    };
  }

  protected override padReleased(): void {
    this.#release();
    const [pad] = this.sinkPads;
    if (pad && this.#allEnded()) {
      this.spawn(async () => this.failOnFlow(await this.#inTurn(pad, () => this.srcPad.pushEvent({ type: "eos" }))));
    }
  }

  #allEnded(): boolean {
    return this.sinkPads.every((pad) => pad.isEos);
  }

  #flush(phase: FlushPhase): void {
    this.#current = undefined;
    if (phase === "start") this.srcPad.pushFlush(phase);
    else this.#release();
  }

  /** Lets the next input in. A flush ends downstream once every input has ended its own, and no push is under way. */
  #release(): void {
    const over = !this.#busy && !this.signal.aborted && !this.sinkPads.some((pad) => pad.isFlushing);
    if (over && this.srcPad.isFlushing) this.srcPad.pushFlush("stop");
    this.#free.notify();
  }

  #inTurn(pad: SinkPad, send: () => Flow): Flow {
    if (this.#busy || this.srcPad.isFlushing) return this.#later(pad, send);
    if (pad !== this.#current && (this.props.forwardStickyEvents || !this.#current)) {
      for (const event of pad.stickyEvents) if (event.type !== "eos") this.srcPad.storeEvent(event);
    }
    this.#current = pad;
    const flow = send();
    if (typeof flow === "number") return flow;
    this.#busy = true;
    return flow.then((late) => {
      this.#busy = false;
      this.#release();
      // The flush of another input must not stop this one.
      return late === FlowReturn.Flushing && !pad.isFlushing ? this.#inTurn(pad, send) : late;
    });
  }

  async #later(pad: SinkPad, send: () => Flow): Promise<FlowReturn> {
    const { signal } = pad;
    const reason = (): string => `${pad.path} waits for its turn on ${this.srcPad.path}`;
    await this.park(abortable(this.#free.wait(), signal), { reason });
    return signal.aborted ? FlowReturn.Flushing : this.#inTurn(pad, send);
  }
}
