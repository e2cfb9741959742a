import { Caps } from "@sdk/caps";
import {
  defineElement,
  Element,
  type ElementOptions,
  FlowReturn,
  type HookResult,
  MediaBuffer,
  Pipeline,
  type PipelineOptions,
  type SinkPad,
  type SrcPad,
} from "@sdk/flow";

export const turn = () => new Promise((resolve) => setImmediate(resolve));
export const byte = (value: number) => new MediaBuffer(Uint8Array.of(value));

/** Runs `task` as its one task. By default it pushes caps, 0, 1, 2 and EOS. */
export class Source extends Element {
  static readonly definition = defineElement({
    name: "source",
    class: "Source",
    description: "",
    pads: { src: "a/b", "extra_%u": { caps: "ANY", direction: "src", presence: "sometimes" } },
  });
  readonly pad = this.getPad("src") as SrcPad;
  log: string[] = [];

  async task(_signal: AbortSignal) {
    await this.send(this.pad, "a/b");
  }

  async send(pad: SrcPad, caps: string) {
    let flow = await pad.pushEvent({ type: "caps", caps: Caps.parse(caps) });
    for (let n = 0; n < 3 && flow === FlowReturn.Ok; n++) flow = await pad.push(byte(n));
    this.failOnFlow(flow || (await pad.pushEvent({ type: "eos" })));
  }

  override start(): void | Promise<void> {
    this.log.push("start");
  }
  override activate() {
    this.spawn((signal) => this.task(signal));
  }
  override stop(): void | Promise<void> {
    this.log.push("stop");
  }
}

export class Sink extends Element {
  static readonly definition = defineElement({
    name: "sink",
    class: "Sink",
    description: "",
    pads: { sink: "a/b; c/d" },
  });
  readonly pad = this.getPad("sink") as SinkPad;
  log: (string | number)[] = [];

  constructor(options?: ElementOptions) {
    super(options);
    this.pad.handlers.chain = (buffer) => this.take(buffer);
    this.pad.handlers.event = ({ type }) => {
      this.log.push(type);
      if (type === "eos") this.setFinished(true);
    };
  }

  take({ data }: MediaBuffer): HookResult {
    this.log.push(data[0]!);
  }
}

export function joined(source: Source, sink: Element, options?: PipelineOptions) {
  const pipeline = new Pipeline(options);
  pipeline.add(source).link(pipeline.add(sink));
  return pipeline;
}
