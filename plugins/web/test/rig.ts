import { type Element, Pipeline } from "@sdk/flow";
import web from "@sdk/plugin-web";
import { Registry } from "@sdk/registry";

const registry = new Registry([web]);
const classes = new Map(
  await Promise.all(registry.elements.map(async ({ name }) => [name, await registry.load(name)] as const)),
);

export const make = (name: string, options = {}) => new (classes.get(name)!)(options);

export function chain(source: Element, sink: Element) {
  const pipeline = new Pipeline();
  pipeline.add(source).link(pipeline.add(sink));
  return pipeline;
}

/** Everything that a source gives, pulled in blocks of `blocksize` if that is given and the source allows. */
export async function drain(source: Element, blocksize?: number, signal?: AbortSignal) {
  const target: { blob?: Blob } = {};
  const sink = Object.assign(make("blobsink", { target, blocksize }), { preferPull: blocksize !== undefined });
  await chain(source, sink).run({ signal });
  return Buffer.from(await target.blob!.arrayBuffer());
}

/** 1.5 MB in which no block repeats another. */
export const data = Buffer.from(Uint32Array.from({ length: 375_000 }, (_, n) => Math.imul(n, 2654435761)).buffer);
