import { BufferPool, FlowReturn, MediaBuffer, type QosEvent, Segment, TestClock } from "@sdk/flow";
import { describe, expect, it } from "vitest";
import { chain, Frames, MS, Recorder, turn } from "./test-elements.js";

/** Runs to the end, moving the clock to each wait, and returns the time of EOS in ms. */
async function play(source: Frames, sink: Recorder, clock = new TestClock()) {
  let done = false;
  const run = chain([source, sink], { clock })
    .run()
    .finally(() => (done = true));
  while (!done) await (clock.pending.length > 0 ? clock.crank() : turn());
  await run;
  return clock.now() / MS;
}

describe("waiting for the clock", () => {
  it.each([
    [{}, [0, 10, 20], 30],
    [{ tsOffset: 5 * MS }, [5, 15, 25], 35],
    [{ renderDelay: 4 * MS }, [0, 6, 16], 26],
    [{ throttleTime: 15 * MS }, [0, 20], 30],
    [{ sync: false }, [0, 0, 0], 0],
    [{ sync: false, maxBitrate: 80 }, [0, 100, 200], 200],
  ])("with %o renders at %j ms and ends at %d", async (options, times, end) => {
    const sink = new Recorder({ sync: true, ...options });
    expect(await play(new Frames(), sink)).toBe(end);
    expect(sink.times).toEqual(times);
  });

  it("does not count the time spent paused", async () => {
    const [clock, sink] = [new TestClock(), new Recorder({ sync: true })];
    const pipeline = chain([new Frames(), sink], { clock });
    await pipeline.setState("playing");
    await clock.whenPending();
    await clock.advance(4 * MS);
    await pipeline.setState("paused");
    await clock.advance(100 * MS);
    expect([sink.times, clock.pending, pipeline.position]).toEqual([[0], [], 4 * MS]);
    await pipeline.setState("playing");
    await clock.crank();
    expect(sink.times).toEqual([0, 110]);
    await pipeline.setState("null");
  });

  it("plays from a seek at the rate that it asks for", async () => {
    const [clock, sink] = [new TestClock(), new Recorder({ sync: true })];
    const pipeline = chain([new Frames({ frames: 100 }), sink], { clock });
    await pipeline.setState("paused");
    await pipeline.seek({ start: 500 * MS, stop: 530 * MS, rate: 2 });
    expect(pipeline.position).toBe(500 * MS);
    const run = pipeline.run();
    for (let n = 0; n < 3; n++) await clock.crank();
    await run;
    expect([sink.values, sink.times, clock.now()]).toEqual([[50, 51, 52], [0, 5, 10], 15 * MS]);
  });

  it("drops what is later than max-lateness, and reports it upstream", async () => {
    const clock = new TestClock();
    const reports: QosEvent[] = [];
    class Slow extends Frames {
      override async create() {
        if (this.next === 1) await clock.waitUntil(37 * MS);
        return super.create();
      }
    }
    const [source, sink] = [new Slow({ frames: 5 }), new Recorder({ sync: true, qos: true, maxLateness: 5 * MS })];
    source.srcPad.addProbe({
      event: (event) => {
        if (event.type === "qos") reports.push(event);
      },
    });
    await play(source, sink, clock);
    expect(sink.values).toEqual([0, 3, 4]);
    expect(sink.stats).toEqual({ rendered: 3, dropped: 2 });
    expect(reports.map(({ diff }) => diff / MS)).toEqual([0, 27, 17, 7, -3]);
    expect(reports[1]!.proportion).toBeCloseTo(3.7);
  });

  it("delays a live source by its latency and the processing deadline", async () => {
    class Capture extends Frames {
      override live = true;
      override getTimes({ pts }: MediaBuffer) {
        return { start: pts! + 10 * MS };
      }
    }
    const sink = new Recorder({ sync: true, processingDeadline: 3 * MS });
    await play(new Capture(), sink);
    expect(sink.times).toEqual([13, 23, 33]);
  });

  it("counts a gap as a preroll, and waits for its end before EOS", async () => {
    class Silent extends Frames {
      override async create() {
        await this.srcPad.pushEvent({ type: "gap", pts: 20 * MS, duration: 50 * MS });
        return undefined;
      }
    }
    expect(await play(new Silent(), new Recorder({ sync: true }))).toBe(70);
  });
});

describe("preroll", () => {
  it("holds the first buffer in paused, and renders it once playing", async () => {
    const [source, sink] = [new Frames(), new Recorder()];
    const pipeline = chain([source, sink]);
    await pipeline.setState("paused");
    await turn();
    expect([source.next, sink.prerolled.length, sink.values]).toEqual([1, 1, []]);
    expect(sink.lastSample?.buffer).toBe(sink.prerolled[0]);
    await pipeline.run();
    expect(sink.values).toEqual([0, 1, 2]);
    expect(sink.lastSample?.buffer.pts).toBe(20 * MS);
  });

  it("does not wait for data with async off", async () => {
    class Never extends Frames {
      override create() {
        return new Promise<undefined>((resolve) =>
          this.srcPad.signal.addEventListener("abort", () => resolve(undefined)),
        );
      }
    }
    const pipeline = chain([new Never(), new Recorder({ async: false })]);
    await pipeline.setState("paused");
    expect(pipeline.state).toBe("paused");
    await pipeline.setState("null");
  });

  it("finishes an empty stream", async () => {
    const sink = new Recorder({ sync: true, enableLastSample: false });
    expect(await play(new Frames({ frames: 0 }), sink)).toBe(0);
    expect(sink.lastSample).toBeUndefined();
  });
});

describe("data", () => {
  class Early extends Frames {
    override doSeek() {
      this.next = 0;
    }
  }

  it.each([
    [true, [2, 3]],
    [false, [0, 1, 2, 3]],
  ])("with dropOutOfSegment %s renders %j", async (drop, values) => {
    const sink = Object.assign(new Recorder(), { dropOutOfSegment: drop });
    const pipeline = chain([new Early({ frames: 9 }), sink]);
    await pipeline.setState("paused");
    await pipeline.seek({ start: 25 * MS, stop: 40 * MS });
    await pipeline.run();
    expect(sink.values).toEqual(values);
  });

  it("prepares and renders a list in one call each", async () => {
    const calls: string[] = [];
    class Lists extends Frames {
      override create() {
        return this.next > 2 ? undefined : ([super.create(), super.create()] as MediaBuffer[]);
      }
    }
    class Batch extends Recorder {
      override prepareList(buffers: readonly MediaBuffer[]) {
        calls.push(`prepare ${buffers.length}`);
      }
      override async renderList(buffers: readonly MediaBuffer[]) {
        calls.push(`render ${buffers.length}`);
      }
      override async finish() {
        await turn();
        calls.push("finish");
      }
    }
    await chain([new Lists({ frames: 4 }), new Batch()]).run();
    expect(calls).toEqual(["prepare 2", "render 2", "prepare 2", "render 2", "finish"]);
  });

  it("ends the stream when render returns Eos", async () => {
    class Two extends Recorder {
      override render(buffer: MediaBuffer) {
        return this.buffers.push(buffer) === 2 ? FlowReturn.Eos : FlowReturn.Ok;
      }
    }
    const sink = new Two();
    await chain([new Frames({ frames: 1e9 }), sink]).run();
    expect(sink.values).toEqual([0, 1]);
  });

  it("refuses a rewrite that it cannot do", async () => {
    class Patcher extends Frames {
      override async create() {
        expect(this.srcPad.peer!.query({ type: "rewrite" })).toBe(false);
        await this.srcPad.pushEvent({ type: "rewrite", offset: 0, data: Uint8Array.of(1) });
        return undefined;
      }
    }
    await expect(chain([new Patcher(), new Recorder()]).run()).rejects.toMatchObject({ code: "unsupported" });
  });

  it("offers its pool to the source", async () => {
    const pool = new BufferPool(8);
    const memories = new Set<unknown>();
    class Filler extends Frames {
      override create() {
        return this.alloc(0, 4);
      }
    }
    class Recycler extends Recorder {
      override proposeAllocation() {
        return { pool };
      }
      override render(buffer: MediaBuffer) {
        memories.add(buffer.data.buffer);
        pool.release(buffer);
      }
    }
    const sink = new Recycler();
    await chain([new Filler({ caps: "a/b", numBuffers: 5 }), sink]).run();
    expect([sink.stats.rendered, memories.size]).toEqual([5, 1]);
    expect(sink.sinkPad.segment).toEqual(new Segment());
  });
});
