import { FlowReturn, MediaError, SECOND } from "@sdk/flow";
import { Harness } from "@sdk/harness";
import { expect, test } from "vitest";
import { Join, Ones, Records, Relay, Shown } from "./elements.js";

const bytes = (...values) => Uint8Array.of(...values);

test("a buffer comes out after the events that a stream must start with", async () => {
  const harness = await Harness.start(new Relay());
  await harness.setCaps("test/data, n=1");
  expect(await harness.push(bytes(1, 2), { pts: 5 })).toBe(FlowReturn.Ok);
  expect(await harness.pull()).toMatchObject({ data: bytes(1, 2), pts: 5 });
  expect(harness.output().tryPull()).toBeUndefined();
  await harness.end();
  expect(harness.output().events.map(({ type }) => type)).toEqual(["stream-start", "caps", "segment", "eos"]);
  expect(harness.output().caps.get("n")).toBe(1);
  await expect(harness.pull()).rejects.toThrow("has sent EOS");
});

test.each(["pushed", "pulled"])("sometimes pads can be named before they exist, with the input %s", async (mode) => {
  const file = bytes(1, 1, 7, 0, 2, 8, 9);
  const harness = new Harness(new Records());
  if (mode === "pulled") harness.input().serve(file);
  const second = harness.output("data_1").pull();
  await harness.start();
  expect(harness.input().isPulled).toBe(mode === "pulled");
  if (mode === "pushed") await harness.push(file);
  expect((await second).data).toEqual(bytes(7));
  expect((await harness.output("data_0").pull()).data).toEqual(bytes(8, 9));
  await harness.end();
});

test.each([
  [true, 2],
  [false, 0],
])("request pads feed a muxer, whose output is rewritable: %s", async (rewritable, count) => {
  const harness = await Harness.start(new Join(), { requestPads: ["sink_%u", "sink_%u"] });
  harness.output().rewritable = rewritable;
  for (const input of harness.inputs) await input.setCaps("audio/x-test");
  await harness.input("sink_0").push(bytes(20), { pts: 2 });
  await harness.input("sink_1").push(bytes(10), { pts: 1 });
  await harness.end();
  expect(harness.output().bytes).toEqual(bytes(count, 10, 20));
});

test("a sink waits for the test clock", async () => {
  const harness = await Harness.start(new Shown({ sync: true }));
  const pushed = harness.push(bytes(1), { pts: 60 * SECOND });
  expect(await harness.clock.whenPending()).toBe(60 * SECOND);
  expect(harness.element.times).toEqual([]);
  await harness.clock.crank();
  await pushed;
  expect(harness.element.times).toEqual([60 * SECOND]);
  await harness.end();
});

test("a source waits while its output is held, and runs again after a stop", async () => {
  const harness = new Harness(new Ones({ numBuffers: 3 }));
  const release = harness.output().hold();
  await harness.start();
  await harness.pull();
  await harness.clock.advance(0);
  expect(harness.output().buffers).toHaveLength(1);
  release();
  await harness.end();
  await harness.stop();
  await harness.start();
  await harness.end();
  expect(harness.output().bytes).toEqual(bytes(1, 1, 1));
});

test("a flush releases a push that waits, and empties the output", async () => {
  const harness = await Harness.start(new Relay());
  harness.output().hold();
  const pushed = harness.push(bytes(1));
  await harness.flush(pushed);
  expect(await pushed).toBe(FlowReturn.Flushing);
  expect(harness.output().buffers).toEqual([]);
});

test("downstream's flow, caps and events reach the element", async () => {
  const harness = await Harness.start(new Relay());
  harness.output().flow = FlowReturn.NotLinked;
  expect(await harness.push(bytes(1))).toBe(FlowReturn.NotLinked);
  harness.output().sendEvent({ type: "custom", name: "hello" });
  expect(harness.input().events.at(-1)).toEqual({ type: "custom", name: "hello" });
  harness.output().accepts = "test/data, n=1";
  await expect(harness.setCaps("test/data, n=2")).rejects.toMatchObject({ code: "not-negotiated" });
});

test("the element's error rejects the push and the pull", async () => {
  const element = new Relay();
  element.chain = () => {
    throw new MediaError("malformed", "no good");
  };
  const harness = await Harness.start(element);
  await expect(harness.push(bytes(1))).rejects.toMatchObject({ code: "malformed", element: "relay0" });
  await expect(harness.pull()).rejects.toThrow("no good");
});

test("a wait that nothing ends says what it waited for", async () => {
  const harness = await Harness.start(new Relay(), { timeout: 20 });
  await expect(harness.pull()).rejects.toThrow('waited 20 ms for a buffer from the pad "src"');
  expect(() => harness.input("audio")).toThrow('relay0 has no sink pad "audio"');
});
