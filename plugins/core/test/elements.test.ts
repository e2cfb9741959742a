import { BufferFlags, type Element, MediaBuffer, type Segment, type SinkPad, TestClock } from "@sdk/flow";
import { describe, expect, it } from "vitest";
import type { AppSink } from "../src/elements/app-sink.js";
import type { AppSrc } from "../src/elements/app-src.js";
import type { Queue } from "../src/elements/queue.js";
import { arrivals, counter, graph, MS, make, turn, valuesOf } from "./graph.js";

const range = (length: number, from = 0) => Array.from({ length }, (_, n) => from + n);

/** Blocks a sink until the returned function is called. */
function block(sink: Element) {
  let release!: () => void;
  const gate = new Promise<void>((resolve) => (release = resolve));
  sink.sinkPads[0]!.addProbe({ buffer: () => gate });
  return release;
}

async function settle() {
  for (let n = 0; n < 20; n++) await turn();
}

describe("queue", () => {
  it.each([
    [{ maxSizeBuffers: 5 }, 5],
    [{ maxSizeBytes: 7 }, 7],
    [{ maxSizeTime: 30 * MS }, 3],
  ])("with %o holds a source back behind a stalled sink", async (limits, held) => {
    const [source, queue, sink] = [counter(100), make("queue", limits) as Queue, make("fakesink")];
    const [release, buffers] = [block(sink), arrivals(sink)];
    const run = graph([[source, queue, sink]]).run();
    await settle();
    // One more is at the sink, and one is being offered.
    expect([queue.level.buffers, source.srcPads[0]!.stats.buffers]).toEqual([held, held + 2]);
    release();
    await run;
    expect(valuesOf(buffers)).toEqual(range(100));
  });

  it.each([
    ["upstream", [0, 1, 2, 3]],
    ["downstream", [0, 7, 8, 9]],
  ])("leaks %s", async (leaky, values) => {
    const [source, sink] = [make("appsrc") as AppSrc, make("fakesink")];
    const [release, buffers] = [block(sink), arrivals(sink)];
    const run = graph([[source, make("queue", { leaky, maxSizeBuffers: 3 }), sink]]).run();
    for (const value of range(10)) {
      await source.push(Uint8Array.of(value));
      await settle();
    }
    release();
    source.end();
    await run;
    expect(valuesOf(buffers)).toEqual(values);
    expect(buffers[1]!.flags).toBe(leaky === "downstream" ? BufferFlags.Discont : 0);
  });

  it("gathers up to its threshold, and lets the rest go at EOS", async () => {
    const [source, sink] = [make("appsrc") as AppSrc, make("fakesink")];
    const buffers = arrivals(sink);
    const run = graph([[source, make("queue", { minThresholdBuffers: 3 }), sink]]).run();
    const counts = [];
    for (const value of range(4)) {
      await source.push(Uint8Array.of(value));
      await settle();
      counts.push(buffers.length);
    }
    source.end();
    await run;
    expect([counts, buffers.length]).toEqual([[0, 0, 1, 2], 4]);
  });
});

describe("tee", () => {
  it("shares read-only buffers between sinks with no queues, and outlives a branch that ends", async () => {
    const [tee, short, long] = [make("tee"), make("fakesink", { numBuffers: 2 }), make("fakesink")];
    const buffers = arrivals(long);
    await graph([
      [counter(9), tee, short],
      [tee, long],
    ]).run();
    expect(valuesOf(buffers)).toEqual(range(9));
    expect(buffers.some(({ writable }) => writable)).toBe(false);
  });

  it("names the pads when sinks that follow the clock have no queues", async () => {
    const tee = make("tee");
    const pipeline = graph([
      [counter(9), tee, make("fakesink", { sync: true })],
      [tee, make("fakesink")],
    ]);
    await expect(pipeline.run()).rejects.toMatchObject({
      code: "stalled",
      message: expect.stringMatching(/fakesink0\.sink holds its first buffer.*queue.*fakesink1\.sink waits for data/),
    });
  });

  it("gains and loses a branch while it runs", async () => {
    const [source, tee, late] = [make("appsrc", { caps: "a/b" }) as AppSrc, make("tee"), make("fakesink")];
    const pipeline = graph([[source, tee, make("fakesink")]]);
    const buffers = arrivals(late);
    const run = pipeline.run();
    const send = (value: number) => source.push(Uint8Array.of(value)).then(settle);
    await send(0);
    tee.link(pipeline.add(late));
    await send(1);
    await pipeline.startAdded();
    await send(2);
    expect(late.sinkPads[0]!.caps?.name).toBe("a/b");
    await pipeline.remove(late);
    await send(3);
    source.end();
    await run;
    expect(valuesOf(buffers)).toEqual([2]);
  });

  it("fails with no branch, unless that is allowed", async () => {
    const rows = (allowNotLinked: boolean) => [
      [counter(3), make("tee", { allowNotLinked })],
      [counter(3), make("fakesink")],
    ];
    await expect(graph(rows(false)).run()).rejects.toMatchObject({ code: "usage" });
    await graph(rows(true)).run();
  });
});

describe("merging", () => {
  it("funnel gives every buffer its own stream's caps, one push at a time", async () => {
    const [funnel, sink] = [make("funnel"), make("fakesink")];
    const seen: string[] = [];
    let inside = 0;
    sink.sinkPads[0]!.addProbe({
      async buffer({ data }) {
        seen.push(`${sink.sinkPads[0]!.caps!.name}${data[0]}${++inside}`);
        await turn();
        inside--;
      },
    });
    const row = (caps: string) => [counter(2), make("capsfilter", { caps }), funnel];
    await graph([row("a/a"), row("b/b"), [funnel, sink]]).run();
    expect(seen.sort()).toEqual(["a/a01", "a/a11", "b/b01", "b/b11"]);
  });

  it("concat plays its inputs in order, each from where the last ended", async () => {
    const [concat, sink] = [make("concat"), make("fakesink")];
    const pad = sink.sinkPads[0] as SinkPad;
    const seen: number[][] = [];
    pad.addProbe({ buffer: ({ data, pts }) => void seen.push([data[0]!, pad.segment.toRunningTime(pts!) / MS]) });
    await graph([
      [counter(2), concat, sink],
      [counter(0), concat],
      [counter(3), concat],
    ]).run();
    expect(seen).toEqual([
      [0, 0],
      [1, 10],
      [0, 20],
      [1, 30],
      [2, 40],
    ]);
  });
});

describe("identity", () => {
  it("fails in its own name at error-after", async () => {
    const sink = make("fakesink");
    const buffers = arrivals(sink);
    const run = graph([[counter(9), make("identity", { errorAfter: 3 }), sink]]).run();
    await expect(run).rejects.toMatchObject({ element: "identity0" });
    expect(buffers.length).toBe(2);
  });

  it("stamps buffers by datarate, and passes them on by the clock", async () => {
    const [clock, sink] = [new TestClock(), make("fakesink")];
    const buffers = arrivals(sink);
    const run = graph([[counter(3), make("identity", { datarate: 50, sync: true }), sink]], { clock }).run();
    expect([await clock.crank(), await clock.crank()]).toEqual([20 * MS, 40 * MS]);
    await run;
    expect(buffers.map(({ pts }) => pts)).toEqual([0, 20 * MS, 40 * MS]);
  });
});

describe("appsrc and appsink", () => {
  const ends = (source = {}, sink = {}) => {
    const pair = [make("appsrc", source) as AppSrc, make("appsink", { sync: false, ...sink }) as AppSink] as const;
    return [...pair, graph([[...pair]])] as const;
  };

  it("carry buffers with the caps that they were pushed under", async () => {
    const [source, sink, pipeline] = ends({ caps: "a/b" });
    await source.push(Uint8Array.of(1));
    source.set("caps", "c/d");
    await source.push(new MediaBuffer(Uint8Array.of(2), { pts: 5 }));
    source.end();
    await pipeline.run();
    const samples = [];
    for await (const { buffer, caps } of sink) samples.push([buffer.data[0], buffer.pts, caps?.name]);
    expect(samples).toEqual([
      [1, undefined, "a/b"],
      [2, 5, "c/d"],
    ]);
  });

  it("hold the application back while nothing is pulled, and end when the loop is left", async () => {
    const [source, sink, pipeline] = ends({ maxBytes: 4 }, { maxBuffers: 2 });
    const run = pipeline.run();
    let pushed = 0;
    const feed = (async () => {
      while (await source.push(Uint8Array.of(pushed))) pushed++;
    })();
    await settle();
    expect(pushed).toBeLessThanOrEqual(2 + 1 + 4);
    for await (const { buffer } of sink) if (buffer.data[0] === 20) break;
    await Promise.all([run, feed]);
    expect(pushed).toBeGreaterThan(20);
  });

  it("drop the oldest when asked to", async () => {
    const sink = make("appsink", { sync: false, maxBuffers: 2, drop: true }) as AppSink;
    await graph([[counter(9), sink]]).run();
    const samples = [await sink.pull(), await sink.pull(), await sink.pull()];
    expect(samples.map((sample) => sample?.buffer.data[0])).toEqual([7, 8, undefined]);
  });

  it("let the application serve a seek", async () => {
    const onSeek = ({ start }: Segment) => void source.push(Uint8Array.of(start)).then(() => source.end());
    const [source, sink, pipeline] = ends({ onSeek });
    await source.push(Uint8Array.of(0));
    await source.push(Uint8Array.of(1));
    await pipeline.setState("paused");
    await pipeline.seek({ format: "bytes", start: 42 });
    await pipeline.run();
    expect([(await sink.pull())?.buffer.data[0], await sink.pull()]).toEqual([42, undefined]);
  });

  it("release the application when the pipeline is aborted", async () => {
    const [source, sink, pipeline] = ends();
    const controller = new AbortController();
    const run = pipeline.run({ signal: controller.signal });
    const pulled = sink.pull();
    await settle();
    controller.abort();
    await expect(run).rejects.toMatchObject({ code: "aborted" });
    expect([await pulled, await source.push(Uint8Array.of(1))]).toEqual([undefined, false]);
  });
});
