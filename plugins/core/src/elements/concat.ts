import {
  abortable,
  type DownstreamEvent,
  defineElement,
  Element,
  type ElementOptions,
  type Flow,
  FlowReturn,
  type MediaBuffer,
  type Props,
  type SinkPad,
  type SrcPad,
  Wakeup,
} from "@sdk/flow";

/** Plays its inputs one after another, in the order that they were linked. A seek goes to the current one. */
export class Concat extends Element {
  static readonly definition = defineElement({
    name: "concat",
    class: "Generic",
    description: "Plays several streams one after another",
    pads: { "sink_%u": { caps: "ANY", direction: "sink", presence: "request" }, src: "ANY" },
    properties: {
      adjustBase: {
        type: "boolean",
        default: true,
        description: "Start each stream's running time where the last ended",
      },
    },
  });
  declare readonly props: Props<typeof Concat>;
  readonly srcPad = this.getPad("src") as SrcPad;

  readonly #switched = new Wakeup();
  readonly #played = new Set<SinkPad>();
  /** The running times at which the current input began, and to which it has come. */
  #base = 0;
  #reached = 0;

  constructor(options?: ElementOptions) {
    super(options);
    const { srcPad } = this;
    srcPad.handlers.event = (event) =>
      event.type === "reconfigure" ? srcPad.eventDefault(event) : (this.activePad?.pushEvent(event) ?? false);
    srcPad.handlers.query = (query) => {
      if (query.type === "position" || query.type === "duration" || query.type === "seeking") {
        this.activePad?.peer?.query(query);
      } else srcPad.queryDefault(query);
    };
  }

  /** The input that is being played. */
  get activePad(): SinkPad | undefined {
    return this.sinkPads.find((pad) => !this.#played.has(pad));
  }

  protected override start(): void {
    this.#played.clear();
    this.#base = this.#reached = 0;
  }

  protected override padRequested(requested: SrcPad | SinkPad): void {
    const pad = requested as SinkPad;
    pad.proxyCaps = true;
    pad.handlers.chain = (buffer) => this.#inTurn(pad, () => this.#push(pad, buffer));
    pad.handlers.event = (event) => this.#inTurn(pad, () => this.#pushEvent(pad, event));
    pad.handlers.query = (query) => (query.type === "rewrite" ? void (query.result = false) : pad.queryDefault(query));
    pad.handlers.flush = (phase) => {
      if (pad !== this.activePad) return;
      this.#base = this.#reached = 0;
      this.srcPad.pushFlush(phase);
    };
  }

  protected override padReleased(): void {
    if (!this.activePad) this.spawn(async () => this.failOnFlow(await this.srcPad.pushEvent({ type: "eos" })));
    this.#switched.notify();
  }

  #inTurn(pad: SinkPad, send: () => Flow): Flow {
    if (pad === this.activePad) return send();
    if (this.#played.has(pad)) return FlowReturn.Eos;
    const { signal } = pad;
    const reason = (): string => `${pad.path} waits for ${this.activePad?.path} to end`;
    return this.park(abortable(this.#switched.wait(), signal), { reason }).then(() =>
      signal.aborted ? FlowReturn.Flushing : this.#inTurn(pad, send),
    );
  }

  #push({ segment }: SinkPad, buffer: MediaBuffer): Flow {
    if (buffer.pts !== undefined && segment.format === "time") {
      const end = Math.min(buffer.pts + (buffer.duration ?? 0), segment.stop ?? Infinity);
      this.#reached = Math.max(this.#reached, this.#base + segment.toRunningTime(end));
    }
    return this.srcPad.push(buffer);
  }

  #pushEvent(pad: SinkPad, event: DownstreamEvent): Flow {
    if (event.type === "stream-start") this.#base = this.#reached;
    if (event.type === "segment" && event.segment.format === "time" && this.props.adjustBase) {
      return this.srcPad.pushEvent({
        ...event,
        segment: event.segment.with({ base: event.segment.base + this.#base }),
      });
    }
    if (event.type !== "eos" || pad === this.sinkPads.at(-1)) return this.srcPad.pushEvent(event);
    this.#played.add(pad);
    this.#base = this.#reached;
    this.#switched.notify();
    return FlowReturn.Ok;
  }
}
