import { type Element, type MediaBuffer, Pipeline, type PipelineOptions } from "@sdk/flow";
import core from "@sdk/plugin-core";
import { Registry } from "@sdk/registry";

export const MS = 1_000_000;
export const turn = () => new Promise((resolve) => setImmediate(resolve));

const registry = new Registry([core]);
const classes = new Map(
  await Promise.all(registry.elements.map(async ({ name }) => [name, await registry.load(name)] as const)),
);

export const make = (name: string, options = {}) => new (classes.get(name)!)(options);

/** A pipeline of rows of linked elements. An element may be in several rows. */
export function graph(rows: Element[][], options?: PipelineOptions) {
  const pipeline = new Pipeline(options);
  for (const element of new Set(rows.flat())) pipeline.add(element);
  for (const row of rows) row.reduce((from, to) => from.link(to));
  return pipeline;
}

/** The buffers that reach an element from now on. */
export function arrivals(element: Element) {
  const buffers: MediaBuffer[] = [];
  element.sinkPads[0]!.addProbe({ buffer: (buffer) => void buffers.push(buffer) });
  return buffers;
}

/** A source of one-byte buffers that count up, 10 ms each. */
export const counter = (numBuffers: number) =>
  make("fakesrc", {
    numBuffers,
    sizetype: "fixed",
    sizemax: 1,
    filltype: "pattern-span",
    datarate: 100,
    format: "time",
  });

export const valuesOf = (buffers: MediaBuffer[]) => buffers.map(({ data }) => data[0]);
