import { BaseSrc, PushSrc } from "@sdk/base-elements";
import { Caps } from "@sdk/caps";
import { BufferFlags, defineElement, FlowReturn, type MediaBuffer, TestClock } from "@sdk/flow";
import { describe, expect, it } from "vitest";
import { chain, Frames, MS, Recorder, turn } from "./test-elements.js";

const definition = defineElement({ name: "bytes", class: "Source", description: "Counts", pads: { src: "ANY" } });
const range = (from: number, to: number) => Array.from({ length: to - from }, (_, n) => from + n);

class Bytes extends BaseSrc {
  static readonly definition = definition;
  size = 10;
  override isSeekable() {
    return true;
  }
  override getSize() {
    return this.size;
  }
  override fill(buffer: MediaBuffer, offset: number): ReturnType<BaseSrc["fill"]> {
    buffer.data.set(range(offset, offset + buffer.size));
  }
}
const puller = (options = {}) => Object.assign(new Recorder(options), { preferPull: true });

describe("pushing", () => {
  it("sends the opening events, blocks up to the size, and EOS", async () => {
    const [source, sink] = [new Bytes({ blocksize: 4 }), new Recorder()];
    const events: string[] = [];
    sink.sinkPad.addProbe({ event: ({ type }) => void events.push(type) });
    await chain([source, sink]).run();
    expect(events).toEqual(["stream-start", "segment", "eos"]);
    expect(sink.buffers.map(({ offset, size, flags }) => [offset, size, flags])).toEqual([
      [0, 4, BufferFlags.Discont],
      [4, 4, 0],
      [8, 2, 0],
    ]);
  });

  it.each([
    ["grows", false, 14, 14],
    ["shrinks, with dynamicSize", true, 6, 6],
  ])("follows a size that %s", async (_, dynamicSize, size, length) => {
    const [source, sink] = [Object.assign(new Bytes({ blocksize: 4 }), { dynamicSize }), new Recorder()];
    source.srcPad.addProbe({ buffer: () => void (source.size = size) });
    await chain([source, sink]).run();
    expect(sink.values).toEqual(range(0, length));
  });

  it("reads past the size without automaticEos", async () => {
    const source = Object.assign(new Bytes({ blocksize: 4, numBuffers: 4 }), { automaticEos: false });
    const sink = new Recorder();
    await chain([source, sink]).run();
    expect(sink.values).toEqual(range(0, 16));
  });

  it("runs again from the start", async () => {
    const sink = new Recorder();
    const pipeline = chain([new Bytes({ blocksize: 2, numBuffers: 1 }), sink]);
    await pipeline.run();
    await pipeline.run();
    expect(sink.values).toEqual([0, 1, 0, 1]);
  });

  it("fills the buffers of a PushSrc until fill returns Eos, and is never pulled", async () => {
    class Twice extends PushSrc {
      static readonly definition = definition;
      left = 2;
      override isSeekable() {
        return true;
      }
      override async fill(buffer: MediaBuffer) {
        buffer.data.fill(this.left);
        return this.left-- > 0 ? FlowReturn.Ok : FlowReturn.Eos;
      }
    }
    const sink = puller();
    await chain([new Twice({ blocksize: 2 }), sink]).run();
    expect([sink.sinkPad.mode, sink.values]).toEqual(["push", [2, 2, 1, 1]]);
  });

  it("heeds a sendEos that comes while it is still starting, in that run only", async () => {
    const sink = new Recorder();
    const pipeline = chain([new Frames(), sink]);
    const run = pipeline.run();
    pipeline.sendEos();
    await run;
    expect(sink.values).toEqual([]);
    await pipeline.run();
    expect(sink.values).toEqual([0, 1, 2]);
  });

  it("ends in good order on sendEos, also while create waits", async () => {
    class Stuck extends Frames {
      override create() {
        return this.next < 2 ? super.create() : new Promise<undefined>(() => {});
      }
    }
    const sink = new Recorder();
    const pipeline = chain([new Stuck(), sink]);
    const run = pipeline.run();
    while (sink.buffers.length < 2) await turn();
    pipeline.sendEos();
    await run;
    expect(sink.values).toEqual([0, 1]);
  });
});

describe("seeking", () => {
  it.each(["push", "pull"])("in bytes, in %s mode", async (mode) => {
    const sink = mode === "pull" ? puller({ blocksize: 3 }) : new Recorder();
    const pipeline = chain([new Bytes({ blocksize: 3 }), sink]);
    await pipeline.setState("paused");
    expect(pipeline.query({ type: "duration", format: "bytes" })).toBe(10);
    await pipeline.seek({ format: "bytes", start: 2, stop: 9 });
    expect(sink.sinkPad.mode).toBe(mode);
    await pipeline.run();
    expect(sink.values).toEqual(range(2, 9));
  });

  it("starts a stream again after its end", async () => {
    const sink = new Recorder();
    const pipeline = chain([new Frames(), sink]);
    await pipeline.setState("playing");
    await turn();
    await pipeline.seek({ start: 10 * MS });
    await pipeline.run();
    expect(sink.values).toEqual([0, 1, 2, 1, 2]);
  });

  it("acts on the last of several seeks", async () => {
    const sink = new Recorder();
    const pipeline = chain([new Frames({ frames: 9 }), sink]);
    await pipeline.setState("paused");
    await Promise.all([10, 30, 70].map((start) => pipeline.seek({ start: start * MS })));
    await pipeline.run();
    expect(sink.values).toEqual([7, 8]);
  });

  it("refuses another format, and goes on", async () => {
    const sink = new Recorder();
    const pipeline = chain([new Bytes(), sink]);
    await pipeline.setState("paused");
    await expect(pipeline.seek({ start: 1 })).rejects.toMatchObject({ code: "unsupported" });
    await pipeline.run();
    expect(sink.values).toEqual(range(0, 10));
  });
});

describe("pull mode", () => {
  it("joins short reads, and gives fewer bytes only at the end", async () => {
    class Short extends Bytes {
      override async fill(buffer: MediaBuffer, offset: number) {
        buffer.data = buffer.data.subarray(0, 3);
        return super.fill(buffer, offset);
      }
    }
    const sink = puller();
    const pipeline = chain([new Short(), sink]);
    await pipeline.setState("paused");
    const { sinkPad } = sink;
    const reads = await Promise.all(
      [
        [1, 7],
        [8, 100],
        [10, 1],
        [99, 1],
      ].map(async ([at, size]) => sinkPad.read(at!, size!)),
    );
    expect(reads.map((data) => [...data])).toEqual([range(1, 8), [8, 9], [], []]);
    expect(() => sinkPad.read(-1, 4)).toThrow(expect.objectContaining({ code: "malformed" }));
    await pipeline.setState("null");
  });
});

describe("negotiation", () => {
  it("fixates what both sides take, and again when downstream changes", async () => {
    const source = new Frames({ caps: "audio/x-raw, rate=[8000, 96000]" });
    const sink = new Recorder({ caps: "audio/x-raw, rate={44100, 48000}" });
    const rates: unknown[] = [];
    sink.sinkPad.addProbe({
      buffer() {
        rates.push(sink.sinkPad.caps!.get("rate"));
        sink.set("caps", Caps.parse("audio/x-raw, rate=16000")).sendEvent({ type: "reconfigure" });
      },
    });
    await chain([source, sink]).run();
    expect([rates, sink.sinkPad.stream?.type]).toEqual([[44100, 16000, 16000], "audio"]);
  });

  it("names both pads and both caps when nothing fits", async () => {
    const sink = new Recorder();
    const pipeline = chain([new Frames({ caps: "a/b, n=[1, 2]" }), sink]);
    sink.set("caps", "c/d");
    await expect(pipeline.run()).rejects.toMatchObject({
      code: "not-negotiated",
      message: "frames0.src gives a/b, n=(int)[ 1, 2 ], but recorder0.sink takes c/d",
    });
  });
});

describe("a live source", () => {
  it("makes nothing while paused, and stamps buffers with the running time", async () => {
    const clock = new TestClock(1000 * MS);
    class Microphone extends Bytes {
      override live = true;
      override fill() {
        return clock.waitUntil(clock.now() + 7 * MS, this.srcPad.signal);
      }
    }
    const sink = new Recorder();
    const pipeline = chain([new Microphone({ doTimestamp: true, blocksize: 5 }), sink], { clock });
    await pipeline.setState("paused");
    await clock.advance(50 * MS);
    expect(clock.pending).toEqual([]);
    const run = pipeline.run();
    await clock.crank();
    await clock.crank();
    await run;
    expect(sink.buffers.map(({ pts }) => pts)).toEqual([7 * MS, 14 * MS]);
  });
});
