import { BaseSink, PushSrc } from "@sdk/base-elements";
import { defineElement, type Element, MediaBuffer, Pipeline, type RewriteEvent } from "@sdk/flow";
import node from "@sdk/plugin-node";
import { Registry } from "@sdk/registry";

const registry = new Registry([node]);
const classes = new Map(
  await Promise.all(registry.elements.map(async ({ name }) => [name, await registry.load(name)] as const)),
);

export const make = (name: string, options = {}) => new (classes.get(name)!)(options);

export function chain(source: Element, sink: Element) {
  const pipeline = new Pipeline();
  pipeline.add(source).link(pipeline.add(sink));
  return pipeline;
}

export type Step = Uint8Array | Uint8Array[] | RewriteEvent | (() => unknown);

/** Pushes buffers, lists and rewrites, and calls functions in between. */
export class Script extends PushSrc {
  static readonly definition = defineElement({
    name: "script",
    class: "Source",
    description: "",
    pads: { src: "ANY" },
  });
  readonly #steps: Step[];

  constructor(...steps: Step[]) {
    super();
    this.#steps = steps;
  }

  override async create() {
    const step = this.#steps.shift();
    if (step === undefined || step instanceof Uint8Array) return step && new MediaBuffer(step);
    if (Array.isArray(step)) return step.map((data) => new MediaBuffer(data));
    await (typeof step === "function" ? step() : this.srcPad.pushEvent(step));
    return [];
  }
}

/** Gathers bytes, by pulling if it can. */
export class Collector extends BaseSink {
  static readonly definition = defineElement({
    name: "collector",
    class: "Sink",
    description: "",
    pads: { sink: "ANY" },
  });
  override preferPull = true;
  pieces: Uint8Array[] = [];

  get bytes() {
    return Buffer.concat(this.pieces);
  }
  override render({ data }: MediaBuffer) {
    this.pieces.push(data);
  }
}

/** Bytes in which no block repeats another. */
export function pattern(size: number, seed = 1) {
  const data = Buffer.allocUnsafeSlow(size);
  for (let n = 0, state = seed; n < size; n++) data[n] = (state = (Math.imul(state, 1103515245) + 12345) | 0) >>> 24;
  return data;
}
