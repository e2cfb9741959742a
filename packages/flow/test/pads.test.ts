import { Caps } from "@sdk/caps";
import { type DownstreamEvent, FlowReturn, Pipeline, Segment } from "@sdk/flow";
import { beforeEach, expect, it } from "vitest";
import { byte, Sink, Source } from "./parts.js";

const caps: DownstreamEvent = { type: "caps", caps: Caps.of("a/b") };
const segment: DownstreamEvent = { type: "segment", segment: new Segment({ start: 5 }) };
let source: Source;
let sink: Sink;

beforeEach(async () => {
  const pipeline = new Pipeline();
  source = pipeline.add(Object.assign(new Source(), { task: async () => {} }));
  sink = pipeline.add(new Sink());
  await pipeline.setState("paused");
  return () => pipeline.setState("null");
});

it("gives a late peer the sticky events first, in order", () => {
  for (const event of [{ type: "tag", tags: {} }, segment, caps, segment] as const) void source.pad.pushEvent(event);
  expect(source.pad.push(byte(1))).toBe(FlowReturn.NotLinked);
  source.link(sink);
  expect(source.pad.pushList([byte(2), byte(3)])).toBe(FlowReturn.Ok);
  expect(sink.log).toEqual(["caps", "segment", "tag", 2, 3]);
});

it("refuses data during a flush and after EOS, and keeps only the caps across a flush", () => {
  source.link(sink);
  for (const event of [caps, segment, { type: "eos" }] as const) void source.pad.pushEvent(event);
  const { signal } = sink.pad;
  expect(source.pad.push(byte(1))).toBe(FlowReturn.Eos);
  source.pad.pushFlush("start");
  expect([source.pad.push(byte(2)), signal.aborted]).toEqual([FlowReturn.Flushing, true]);
  source.pad.pushFlush("stop");
  expect([source.pad.push(byte(3)), sink.pad.signal.aborted]).toEqual([FlowReturn.Ok, false]);
  expect([sink.pad.stickyEvents, sink.log.at(-1)]).toEqual([[caps], 3]);
});

it("lets probes replace and drop buffers until they are removed", () => {
  source.link(sink);
  const remove = source.pad.addProbe({ buffer: ({ data }) => (data[0] === 1 ? "drop" : byte(9)) });
  void source.pad.pushList([byte(1), byte(2)]);
  remove();
  void source.pad.push(byte(1));
  expect([sink.log, source.pad.stats]).toEqual([[9, 1], { buffers: 2, bytes: 2 }]);
});

it("lets a blocked buffer go when a flush starts", async () => {
  source.link(sink);
  sink.pad.addProbe({ buffer: () => new Promise(() => {}) });
  const flow = source.pad.push(byte(1));
  source.pad.pushFlush("start");
  expect([await flow, sink.log]).toEqual([FlowReturn.Flushing, []]);
});

it("fails the pipeline in the name of a pad whose probe throws", async () => {
  source.link(sink);
  const errors: unknown[] = [];
  (source.parent as Pipeline).bus.subscribe((message) => message.type === "error" && errors.push(message.error));
  sink.pad.addProbe({ buffer: () => Promise.reject(new Error("mine")) });
  expect(await source.pad.push(byte(1))).toBe(FlowReturn.Error);
  expect(errors).toMatchObject([{ message: "mine", element: "sink0" }]);
});

it("says what a taken pad is linked to", () => {
  source.link(sink);
  expect(() => source.pad.link(new Sink().pad)).toThrow("source0.src is already linked to sink0.sink");
  expect(() => source.link(new Sink(), { sinkPad: "in" })).toThrow('no sink pad "in" (it has: sink)');
});

it("gives a pad that pulls the caps of its peer", () => {
  source.link(sink);
  source.pad.handlers.activatePull = () => true;
  source.pad.storeEvent(caps);
  expect(sink.pad.activatePull()).toBe(true);
  expect(String(sink.pad.caps)).toBe("a/b");
});
