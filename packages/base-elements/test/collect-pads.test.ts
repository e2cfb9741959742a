import { CollectPads, clipRunningTime } from "@sdk/base-elements";
import { BufferFlags, defineElement, Element, MediaBuffer, Pipeline, Segment } from "@sdk/flow";
import { expect, test } from "vitest";
import { Bytes, Items, Keep, ToyDemux, toyFile } from "./toy-format.js";

class Collector extends Element {
  static definition = defineElement({
    name: "collector",
    class: "Generic",
    description: "",
    pads: { src: "ANY", "sink_%u": { direction: "sink", presence: "request", caps: "ANY" } },
  });
  constructor(hooks) {
    super();
    this.collect = new CollectPads(this, { buffer: (_, buffer) => this.srcPads[0].push(buffer), ...hooks });
  }
  start() {
    this.collect.reset();
  }
  padRequested(pad) {
    this.collect.addPad(pad, { locked: pad.name === "sink_9" });
  }
  padReleased(pad) {
    this.collect.removePad(pad);
  }
}

/** A source that never sends anything, as if it waited for the outside world. */
class Silent extends Items {
  activate() {
    this.spawn((signal) => new Promise((resolve) => signal.addEventListener("abort", resolve)));
  }
}

const at = (pts, fields) => new MediaBuffer(Uint8Array.of(0), { pts, ...fields });
const turn = () => new Promise((resolve) => setImmediate(resolve));

function collecting(hooks, sources, options) {
  const pipeline = new Pipeline(options);
  const collector = pipeline.add(new Collector(hooks));
  for (const source of sources) pipeline.add(Array.isArray(source) ? new Items(source) : source).link(collector);
  const sink = collector.link(pipeline.add(new Keep()));
  return { pipeline, collector, sink, times: () => sink.buffers.map(({ pts }) => pts) };
}

test("the oldest buffer goes first, or whichever the compare hook says", async () => {
  const oldest = collecting({}, [[at(1), at(4)], [at(2), at(3)], []]);
  await oldest.pipeline.run();
  expect(oldest.times()).toEqual([1, 2, 3, 4]);
  const newest = collecting({ compare: (_a, a, _b, b) => b - a }, [
    [at(4), at(1)],
    [at(3), at(2)],
  ]);
  await newest.pipeline.run();
  expect(newest.times()).toEqual([4, 3, 2, 1]);
});

test("the all-pads callback takes the same number of bytes from each pad", async () => {
  const rows = [];
  const bytes = (...lists) => lists.map((list) => new MediaBuffer(Uint8Array.from(list)));
  const collected = () => {
    const { available, pads } = collector.collect;
    rows.push(pads.map((data) => [...(data.take(available)?.data ?? [])]));
  };
  const { pipeline, collector } = collecting({ collected }, [bytes([1, 2, 3], [4, 5]), bytes([6], [7, 8, 9])]);
  await pipeline.run();
  expect(rows).toEqual([
    [[1], [6]],
    [
      [2, 3],
      [7, 8],
    ],
    [[4], [9]],
    [[5], []],
  ]);
});

test("clipping drops what is outside the segment, and lets a DTS go negative", async () => {
  const segment = { type: "segment", segment: new Segment({ start: 100, stop: 200 }) };
  const { pipeline, sink } = collecting({ clip: clipRunningTime }, [[segment, at(50), at(100, { dts: 80 }), at(200)]]);
  await pipeline.run();
  expect(sink.buffers.map(({ pts, dts }) => [pts, dts])).toEqual([[0, -20]]);
});

test("events reach the hook in order with the buffers, and a gap stands in for a buffer", async () => {
  const seen = [];
  const hooks = {
    event: (_, { type }) => void seen.push(type),
    buffer: (_, { pts, flags }) => void seen.push(flags & BufferFlags.Gap ? "gap" : pts),
  };
  await collecting(hooks, [[at(1), { type: "custom", name: "x" }, { type: "gap", pts: 2 }]]).pipeline.run();
  expect(seen).toEqual([1, "custom", "gap", "eos"]);
});

test("a silent pad holds the others until it is set not to wait, unless it is locked, or until it is removed", async () => {
  const { pipeline, collector, times } = collecting({}, [[at(1)], new Silent()]);
  const locked = collector.requestPad("sink_9");
  const running = pipeline.run();
  await turn();
  for (const data of collector.collect.pads.slice(1)) collector.collect.setWaiting(data, false);
  await turn();
  expect(times()).toEqual([]);
  collector.releasePad(locked);
  await turn();
  expect(times()).toEqual([1]);
  collector.releasePad(collector.getPad("sink_1"));
  await running;
});

function fromOneDemuxer(packets, hooks, options) {
  const graph = collecting(hooks, [], options);
  const demux = graph.pipeline.add(new Bytes(toyFile(2, packets))).link(graph.pipeline.add(new ToyDemux()));
  demux.link(graph.collector);
  demux.link(graph.collector);
  return graph;
}

test("a pad that fills up while another starves fails as stalled, and names both", async () => {
  const packets = Array.from({ length: 20 }, (_, time) => ({ stream: 0, time }));
  const { pipeline } = fromOneDemuxer(packets, {}, { limits: { maxQueuedBuffers: 4 } });
  await expect(pipeline.run()).rejects.toMatchObject({
    code: "stalled",
    message: expect.stringMatching(/collector0.sink_0 is full.*collector0.sink_1 has no data/),
  });
});

test("a flushing seek clears every pad, and calls the flush hook once", async () => {
  let flushes = 0;
  const packets = [0, 10, 20, 30].flatMap((time) => [
    { stream: 0, time },
    { stream: 1, time },
  ]);
  const { pipeline, times } = fromOneDemuxer(packets, { flush: () => flushes++ });
  const ended = () => new Promise((resolve) => pipeline.bus.subscribe(({ type }) => type === "eos" && resolve()));
  await Promise.all([ended(), pipeline.setState("playing")]);
  await Promise.all([ended(), pipeline.seek({ start: 20e6 })]);
  await pipeline.setState("null");
  expect({ flushes, times: times() }).toEqual({ flushes: 1, times: [20e6, 20e6, 30e6, 30e6] });
});
