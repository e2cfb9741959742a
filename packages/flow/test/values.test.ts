import {
  BufferPool,
  defineElement,
  Element,
  FlowCombiner,
  FlowReturn,
  MediaBuffer,
  rescale,
  SECOND,
  Segment,
  SystemClock,
} from "@sdk/flow";
import fc from "fast-check";
import { describe, expect, it } from "vitest";

describe("rescale", () => {
  it("rounds as exact arithmetic does, for 100 days of ticks either way", () => {
    const scale = fc.constantFrom(1000, 44_100, 90_000, 1_000_000, 10_000_000, 27_000_000, SECOND);
    const share = fc.double({ min: -1, max: 1, noNaN: true });
    const exact = (value: number, numerator: number, denominator: number) => {
      const [twice, divisor] = [2n * BigInt(value) * BigInt(numerator) + BigInt(denominator), 2n * BigInt(denominator)];
      return Number(twice / divisor - (twice % divisor < 0n ? 1n : 0n));
    };
    fc.assert(
      fc.property(scale, share, fc.nat(), (timescale, part, jitter) => {
        const ticks = Math.trunc(part * 8_640_000 * timescale) + (jitter % timescale);
        const time = rescale(ticks, SECOND, timescale);
        expect([time + 0, rescale(time, timescale, SECOND) + 0]).toEqual([exact(ticks, SECOND, timescale), ticks + 0]);
      }),
      { seed: 1, numRuns: 2000 },
    );
  });
});

describe("Segment", () => {
  it.each([
    [{ start: 50, stop: 200 }, 100, 50],
    [{ start: 50, stop: 200, rate: 2, base: 100 }, 100, 125],
    [{ start: 50, stop: 200, rate: -1 }, 150, 50],
    [{ start: 50, stop: 200, rate: -2, base: 100 }, 50, 175],
  ])("%o puts %d at running time %d", (fields, timestamp, running) => {
    const segment = new Segment(fields);
    expect([segment.toRunningTime(timestamp), segment.fromRunningTime(running)]).toEqual([running, timestamp]);
  });

  it("clips spans, and leaves out those that only touch it", () => {
    const segment = new Segment({ start: 100, stop: 200 });
    const spans = [
      [0, 100],
      [50, 150],
      [100, 100],
      [150, 250],
      [200, 300],
    ] as const;
    expect(spans.map(([start, end]) => segment.clip(start, end))).toEqual([
      undefined,
      { start: 100, end: 150 },
      { start: 100, end: 100 },
      { start: 150, end: 200 },
      undefined,
    ]);
  });
});

describe("properties", () => {
  class Knobs extends Element {
    static readonly definition = defineElement({
      name: "knobs",
      class: "Generic",
      description: "",
      pads: {},
      properties: {
        maxSize: { type: "integer", default: 1, min: 0, max: 99, description: "" },
        on: { type: "boolean", description: "" },
        mode: { type: "enum", values: ["a", "b"], first: 1, description: "" },
      },
    });
  }

  it.each([
    ["max-size", "0x10", 16],
    ["maxSize", undefined, 1],
    ["on", "TRUE", true],
    ["mode", "2", "b"],
  ])("reads %s=%s", (name, text, value) => {
    expect(new Knobs().set(name, text).get(name)).toBe(value);
  });

  it.each([
    ["max-size", "100", 'takes an integer from 0 up to 99, not "100"'],
    ["mode", "0", "takes one of a, b"],
    ["size", "1", 'no property "size" (it has: max-size, on, mode)'],
  ])("refuses %s=%s", (name, text, message) => {
    expect(() => new Knobs({ [name]: text })).toThrow(message);
  });
});

it("a buffer is copied to be written unless it is the only user of its bytes", () => {
  const own = MediaBuffer.allocate(1);
  const copy = own.with({ pts: 1 }).makeWritable();
  copy.data[0] = 7;
  expect([own.makeWritable() === own, own.data[0], copy.pts]).toEqual([true, 0, 1]);
});

it("a pool reuses the memory of a buffer that is not shared", () => {
  const pool = new BufferPool(4);
  const [kept, shared] = [pool.acquire(), Object.assign(pool.acquire(), { writable: false })];
  for (const buffer of [kept, kept, shared]) pool.release(buffer);
  const memories = [pool.acquire(), pool.acquire()].map(({ data }) => data.buffer);
  expect(memories.map((memory) => [kept.data.buffer, shared.data.buffer].indexOf(memory))).toEqual([0, -1]);
});

it("a FlowCombiner leaves unlinked pads out of the vote", () => {
  const combiner = new FlowCombiner();
  const [a, b] = [{ lastFlow: FlowReturn.Ok }, { lastFlow: FlowReturn.Ok }];
  for (const pad of [a, b]) combiner.addPad(pad);
  const flows = [combiner.updatePadFlow(a, FlowReturn.NotLinked), combiner.updatePadFlow(b, FlowReturn.Eos)];
  expect(flows).toEqual([FlowReturn.Ok, FlowReturn.Eos]);
});

it("the system clock never wakes early, and gives up on abort", async () => {
  const clock = new SystemClock();
  const due = clock.now() + 2_500_000;
  await clock.waitUntil(due);
  expect(clock.now()).toBeGreaterThanOrEqual(due);
  await clock.waitUntil(due + 1e16, AbortSignal.timeout(1));
});
