import type { Caps } from "@sdk/caps";
import {
  type BufferFields,
  type DownstreamEvent,
  type Element,
  type FlowReturn,
  type Limits,
  type MediaBuffer,
  MediaError,
  type Message,
  Pipeline,
  type SinkPad,
  type SrcPad,
  TestClock,
  type Warning,
} from "@sdk/flow";
import { HarnessInput } from "./input.js";
import { HarnessOutput } from "./output.js";
import { Surroundings } from "./surroundings.js";
import { Watch } from "./watch.js";

/** How to set up a {@link Harness}. */
export interface HarnessOptions {
  /** The request pads to make, such as "sink_%u" or "video_0". */
  readonly requestPads?: readonly string[] | undefined;
  readonly limits?: Partial<Limits> | undefined;
  /** The real milliseconds after which a wait rejects. The default is 4000. */
  readonly timeout?: number | undefined;
}

/**
 * Drives one element. Each of its sink pads has a {@link HarnessInput}, and each source pad a {@link HarnessOutput};
 * `setCaps`, `push`, `pushEvent` and `pull` are short for those of the first. It needs no particular test runner.
 */
export class Harness<E extends Element = Element> {
  readonly element: E;
  /** The element's clock. It stands still until the test moves it. */
  readonly clock: TestClock = new TestClock();
  /** What the element has posted since the start. */
  readonly messages: Message[] = [];
  /** @internal */
  readonly watch: Watch;
  /** @internal Called with each output before data can reach it. */
  onOutput: ((output: HarnessOutput) => void) | undefined;

  readonly #pipeline: Pipeline;
  readonly #surroundings = new Surroundings();
  readonly #inputs: HarnessInput[] = [];
  readonly #outputs = new Map<string, HarnessOutput>();
  #finished = false;

  constructor(element: E, { requestPads = [], limits, timeout = 4000 }: HarnessOptions = {}) {
    this.element = element;
    this.watch = new Watch(timeout);
    this.#pipeline = new Pipeline({ clock: this.clock, limits });
    this.#pipeline.add(this.#surroundings);
    this.#pipeline.add(element);
    this.#pipeline.bus.subscribe((message) => this.#hear(message));
    for (const name of requestPads) element.requestPad(name);
    for (const pad of element.pads) this.#connect(pad);
    element.on("pad-added", (pad) => this.#connect(pad));
  }

  /** Makes a harness and starts it. */
  static async start<E extends Element>(element: E, options?: HarnessOptions): Promise<Harness<E>> {
    const harness = new Harness(element, options);
    await harness.start();
    return harness;
  }

  get inputs(): readonly HarnessInput[] {
    return this.#inputs;
  }

  /** The outputs whose pads exist now. */
  get outputs(): readonly HarnessOutput[] {
    return [...this.#outputs.values()].filter(({ pad }) => pad.peer);
  }

  get warnings(): readonly Warning[] {
    return this.#pipeline.warnings;
  }

  /** The input for a sink pad, or for the first. */
  input(name?: string): HarnessInput {
    const found = this.#inputs.find((input) => name === undefined || input.name === name);
    if (!found) throw new MediaError("usage", `${this.element.name} has no sink pad${name ? ` "${name}"` : ""}`);
    return found;
  }

  /** The output for a source pad, or for the first. A sometimes pad, such as "video_0", may be named before it exists. */
  output(name: string | undefined = this.outputs[0]?.name): HarnessOutput {
    if (name === undefined) throw new MediaError("usage", `${this.element.name} has no source pad now; name one`);
    if (!this.#outputs.has(name)) {
      this.#outputs.set(name, new HarnessOutput(name, this.#surroundings.requestPad("sink_%u") as SinkPad, this.watch));
    }
    return this.#outputs.get(name)!;
  }

  /** Takes the element to the playing state. After `stop`, it starts a new run. */
  async start(): Promise<void> {
    this.watch.error = undefined;
    this.messages.length = 0;
    this.#finished = false;
    for (const input of this.#inputs) input.reset();
    for (const output of this.#outputs.values()) output.clear();
    await this.watch.settle(this.#pipeline.setState("playing"), () => `${this.element.name} to start`);
  }

  /** Stops the element wherever it is, as an abort does, and waits until it has closed. */
  async stop(): Promise<void> {
    await this.watch.limit(this.#pipeline.setState("null"), () => `${this.element.name} to stop`);
  }

  setCaps(caps: Caps | string): Promise<FlowReturn> {
    return this.input().setCaps(caps);
  }

  push(data: MediaBuffer | Uint8Array, fields?: BufferFields): Promise<FlowReturn> {
    return this.input().push(data, fields);
  }

  pushEvent(event: DownstreamEvent): Promise<FlowReturn> {
    return this.input().pushEvent(event);
  }

  /** Waits for the next buffer of the first output, and if need be for its pad. */
  async pull(): Promise<MediaBuffer> {
    await this.watch.until(
      () => this.outputs.length > 0,
      () => `${this.element.name} to add a pad`,
    );
    return await this.output().pull();
  }

  /** Flushes every input. `pending` are pushes that still wait, which the flush releases. */
  async flush(...pending: readonly Promise<unknown>[]): Promise<void> {
    for (const input of this.#inputs) input.pushFlush("start");
    await Promise.all(pending);
    this.#finished = false;
    for (const input of this.#inputs) input.pushFlush("stop");
    await this.watch.settle(this.clock.advance(0), () => "the flush to end");
  }

  /** Sends EOS on every input that is not pulled, and waits until every output has had it, or a sink has finished. */
  async end(): Promise<void> {
    const pushed = this.#inputs.filter(({ isPulled }) => !isPulled);
    await Promise.all(pushed.map((input) => input.pushEvent({ type: "eos" })));
    const open = (): string[] => this.outputs.flatMap(({ name, isEos }) => (isEos ? [] : [`"${name}"`]));
    await this.watch.until(
      () => (this.element.isSink ? this.#finished : this.outputs.length > 0 && open().length === 0),
      () => (open().length > 0 ? `EOS on the pad ${open().join(" and ")}` : `${this.element.name} to finish`),
    );
  }

  #hear(message: Message): void {
    this.messages.push(message);
    if (message.type === "error") this.watch.error = message.error;
    if (message.type === "eos") this.#finished = true;
    this.watch.notify();
  }

  #connect(pad: SrcPad | SinkPad): void {
    const name = this.#nameOf(pad);
    if (pad.direction === "src") {
      this.onOutput?.(this.output(name));
      this.output(name).attach(pad);
      return this.watch.notify();
    }
    const source = this.#surroundings.requestPad("src_%u") as SrcPad;
    this.#inputs.push(new HarnessInput(name, source, this.watch));
    source.link(pad);
  }

  /** A bin offers a child's pad under a name of its own. */
  #nameOf(pad: SrcPad | SinkPad): string {
    const { element } = this;
    const names = element.padTemplates.flatMap(({ name }) => element.pads.map((_, n) => name.replace("%u", `${n}`)));
    return names.find((name) => element.getPad(name) === pad) ?? pad.name;
  }
}
