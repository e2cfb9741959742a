import {
  type DownstreamEvent,
  defineElement,
  Element,
  type ElementOptions,
  eachWhileOk,
  FlowReturn,
  type HookResult,
  MediaBuffer,
  MediaError,
  type Props,
  Segment,
  type SinkPad,
  type SrcPad,
  whenOk,
} from "@sdk/flow";
import { Registry } from "@sdk/registry";
import type { RangeReader } from "@sdk/typefind";
import { PushedRanges } from "./pushed-ranges.js";

const BLOCK_SIZE = 65_536;

/** Identifies its input, emits "have-type", and then passes on every byte: by serving pulls if both sides can. */
export class Typefind extends Element {
  static readonly definition = defineElement({
    name: "typefind",
    class: "Generic",
    description: "Finds the media type of a stream",
    pads: { sink: "ANY", src: "ANY" },
    properties: {
      minimum: { type: "integer", default: 1, min: 1, max: 100, description: "The lowest probability to accept" },
      forceCaps: { type: "caps", description: "Caps to use without looking at the data" },
    },
  });
  declare readonly props: Props<typeof Typefind>;
  readonly #sink = this.getPad("sink") as SinkPad;
  readonly #src = this.getPad("src") as SrcPad;
  #pushed: PushedRanges | undefined;
  #search: Promise<void> | undefined;
  #ending = false;

  constructor(options?: ElementOptions) {
    super(options);
    this.#sink.handlers.chain = (buffer) =>
      this.#pushed ? this.#gather(this.#pushed, buffer) : this.#src.push(buffer);
    this.#sink.handlers.event = (event) => this.#event(event);
    this.#src.handlers.activatePull = () => this.#sink.activatePull();
    this.#src.handlers.read = (offset, length, into) => this.#sink.read(offset, length, into);
  }

  protected override start(): void {
    this.#pushed = new PushedRanges();
    this.#search = undefined;
    this.#ending = false;
  }

  protected override activate(): void {
    if (!this.#sink.activatePull()) return;
    this.spawn(async (signal) => {
      await this.#identify(this.#sink);
      let flow: FlowReturn = FlowReturn.Ok;
      for (
        let offset = 0;
        this.#src.mode === "push" && flow === FlowReturn.Ok && !signal.aborted;
        offset += BLOCK_SIZE
      ) {
        const data = await this.#sink.read(offset, BLOCK_SIZE);
        if (data.length > 0) flow = await this.#src.push(new MediaBuffer(data, { offset }));
        if (flow === FlowReturn.Ok && (data.length < BLOCK_SIZE || this.#ending)) flow = FlowReturn.Eos;
        await this.pace();
      }
      this.failOnFlow(flow === FlowReturn.Eos ? await this.#src.pushEvent({ type: "eos" }) : flow);
    });
  }

  protected override endStream(): void {
    this.#ending = true;
  }

  #event(event: DownstreamEvent): HookResult {
    if (event.type === "caps") return FlowReturn.Ok;
    const forward = (): HookResult => this.#sink.eventDefault(event);
    return event.type === "eos" && this.#pushed ? whenOk(this.#gather(this.#pushed, undefined), forward) : forward();
  }

  /** Gives the search one more buffer, and holds upstream back until it has finished or wants another. */
  #gather(pushed: PushedRanges, buffer: MediaBuffer | undefined): HookResult {
    if (pushed.length > this.limits.maxSpoolBytes) {
      throw new MediaError(
        "limit",
        `no type was found in the first ${this.limits.maxSpoolBytes} bytes (maxSpoolBytes)`,
      );
    }
    const wantsMore = pushed.offer(buffer);
    if (!wantsMore) return FlowReturn.Ok;
    this.#search ??= this.#identify(pushed);
    return Promise.race([this.#search.then(() => true), wantsMore]).then((found) => {
      if (!found) return FlowReturn.Ok;
      this.#pushed = undefined;
      return eachWhileOk(pushed.buffers, (held) => this.#src.push(held));
    });
  }

  async #identify(reader: RangeReader): Promise<void> {
    const { forceCaps, minimum } = this.props;
    const onError = (error: unknown, finder: string): void =>
      this.warn(`the typefinder ${finder} failed: ${MediaError.from(error).message}`);
    const found = forceCaps
      ? { caps: forceCaps, mime: forceCaps.name, extension: "", probability: 100 }
      : await Registry.of(this).detector.find(reader, { signal: this.signal, onError });
    if (!found || found.probability < minimum) {
      const empty = (await reader.read(0, 1)).length === 0;
      throw new MediaError(
        "unknown-type",
        empty ? "the input is empty" : "the input is of no type that a plugin knows",
      );
    }
    const { caps, mime, extension, probability } = found;
    if (!this.#src.stream) this.#src.storeEvent({ type: "stream-start", stream: { type: "data" } });
    this.#src.storeEvent({ type: "caps", caps });
    if (this.#sink.mode === "pull")
      this.#src.storeEvent({ type: "segment", segment: new Segment({ format: "bytes" }) });
    await this.emit("have-type", { caps, mime, extension, probability });
  }
}
