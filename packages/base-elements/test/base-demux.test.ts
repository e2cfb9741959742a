import { BaseParse } from "@sdk/base-elements";
import { Caps } from "@sdk/caps";
import { defineElement, FlowReturn, MediaBuffer, Pipeline, Segment } from "@sdk/flow";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Bytes, demuxing, Items, Keep, ToyDemux, ToyMux, toyFile } from "./toy-format.js";

const range = (from, to) => Array.from({ length: (to - from) / 10 }, (_, n) => from + 10 * n);
// A second of video with a key frame every 200 ms, and audio that is stored 30 ms ahead of it.
const movie = toyFile(2, [
  ...range(0, 30).map((time) => ({ stream: 1, time })),
  ...range(0, 1000).flatMap((time) => [
    { stream: 0, time, key: time % 200 === 0 },
    { stream: 1, time: time + 30 },
  ]),
]);

test("the same packets come out whether the input is pulled or pushed in any pieces", async () => {
  const packet = fc.record({ stream: fc.nat(1), time: fc.nat(60_000), size: fc.oneof(fc.nat(20), fc.nat(40_000)) });
  await fc.assert(
    fc.asyncProperty(
      fc.array(packet, { maxLength: 8 }),
      fc.constantFrom(undefined, 7, 1000, 70_000),
      async (list, chunk) => {
        const { pipeline, sinks } = demuxing(toyFile(2, list), { chunk });
        await pipeline.run();
        for (const [index, sink] of sinks.entries()) {
          const want = list.filter(({ stream }) => stream === index);
          expect(sink.buffers.map(({ pts, size }) => [pts / 1e6, size])).toEqual(
            want.map(({ time, size }) => [time, size]),
          );
          expect(sink.buffers.every(({ data, pts }) => data.every((byte, n) => byte === ((pts / 1e6 + n) & 255)))).toBe(
            true,
          );
        }
      },
    ),
    { seed: 1, numRuns: 40 },
  );
});

test.each([undefined, 1])(
  "a cut file gives its whole packets and a warning with the offset (chunk %s)",
  async (chunk) => {
    const file = toyFile(
      1,
      range(0, 30).map((time) => ({ stream: 0, time })),
    );
    const { pipeline, sinks } = demuxing(file.subarray(0, -1), { chunk, streams: 1 });
    await pipeline.run();
    expect(sinks[0].times).toEqual([0, 10]);
    expect(pipeline.warnings).toEqual([
      { element: "toydemux0", offset: 25, message: expect.stringContaining("cut short") },
    ]);
  },
);

test("a file that is cut before its first packet fails as truncated", async () => {
  const { pipeline } = demuxing(movie.subarray(0, 4));
  await expect(pipeline.run()).rejects.toMatchObject({ code: "truncated", element: "toydemux0", offset: 1 });
});

test("a RangeError in format code is a malformed input, after the packets before it", async () => {
  const { pipeline, sinks } = demuxing(
    toyFile(1, [
      { stream: 0, time: 5 },
      { stream: 9, time: 0 },
    ]),
    { streams: 1 },
  );
  await expect(pipeline.run()).rejects.toMatchObject({ code: "malformed", offset: 16 });
  expect(sinks[0].times).toEqual([5]);
});

test("more streams than the limit are refused", async () => {
  const { pipeline } = demuxing(movie, { limits: { maxStreams: 1 } });
  await expect(pipeline.run()).rejects.toMatchObject({ code: "limit" });
});

test.each([undefined, 5])("a range is widened to key frames for every stream (chunk %s)", async (chunk) => {
  const { pipeline, demux, sinks } = demuxing(movie, { chunk });
  demux.sendEvent({ type: "seek", start: 350e6, stop: 450e6, keyUnit: true });
  await pipeline.run();
  expect(sinks.map(({ times }) => times)).toEqual([range(200, 600), range(200, 600)]);
  expect(sinks[0].segment.toRunningTime(200e6)).toBe(0);
});

test("a seek after the end flushes, and plays again from the key frame before the target", async () => {
  const { pipeline, sinks } = demuxing(movie);
  const ended = () => new Promise((resolve) => pipeline.bus.subscribe(({ type }) => type === "eos" && resolve()));
  await Promise.all([ended(), pipeline.setState("playing")]);
  await Promise.all([ended(), pipeline.seek({ start: 850e6 })]);
  await pipeline.setState("null");
  expect(sinks[0].times).toEqual(range(800, 1000));
  expect(sinks[0].segment.start).toBe(850e6);
});

test("a pipeline runs a second time", async () => {
  const { pipeline, sinks } = demuxing(movie);
  await pipeline.run();
  await pipeline.run();
  expect(sinks[0].times).toEqual([...range(0, 1000), ...range(0, 1000)]);
});

class Rewinding extends ToyDemux {
  *readHeader(input) {
    input.keepFrom = this.keep;
    input.position = 900;
    yield* input.read(1);
    input.position = 0;
    yield* super.readHeader(input);
    input.keepFrom = undefined;
  }
}

test.each([
  [0, undefined, undefined],
  [0, 100, "limit"],
  [undefined, undefined, "unsupported"],
])("going back in a pipe with keepFrom %s and a limit of %s gives %s", async (keep, maxSpoolBytes, code) => {
  const pipeline = new Pipeline({ limits: maxSpoolBytes && { maxSpoolBytes } });
  const demux = Object.assign(new Rewinding(), { keep });
  const sink = pipeline.add(new Bytes(movie, 10)).link(pipeline.add(demux)).link(pipeline.add(new Keep()));
  expect(await pipeline.run().catch((error) => error.code)).toBe(code);
  expect(sink.times).toEqual(code ? [] : range(0, 1000));
});

class Copying extends ToyDemux {
  allocated = [];
  *readPackets(input) {
    input.reuseMemory((size) => (this.allocated[this.allocated.length] = new Uint8Array(size)));
    for (; !(yield* input.atEnd()); input.skip(50_000))
      this.streams[0].emit({ data: (yield* input.peek(50_000)).slice() });
  }
}

test.each([false, true])("blocks that are read ahead into reused memory arrive whole (async %s)", async (isAsync) => {
  const file = Uint8Array.from({ length: 9_000_001 }, (_, n) => (n === 0 ? 1 : (n * 31 + (n >> 12)) & 255));
  const source = new Bytes(file);
  const memories = new Set();
  source.srcPads[0].handlers.read = (offset, length, into) => {
    const part = file.subarray(offset, offset + length);
    if (into) memories.add(into.buffer);
    into?.set(part);
    const block = into?.subarray(0, part.length) ?? part;
    return isAsync ? Promise.resolve(block) : block;
  };
  const pipeline = new Pipeline();
  const demux = pipeline.add(new Copying());
  const sink = pipeline.add(source).link(demux).link(pipeline.add(new Keep()));
  await pipeline.run();
  expect(demux.allocated.map(({ buffer }) => memories.has(buffer))).toEqual([...memories].map(() => true));
  expect(Buffer.concat(sink.buffers.map(({ data }) => data)).equals(file.subarray(1))).toBe(true);
  expect([2, 3]).toContain(memories.size);
});

test.each([undefined, 5])(
  "format code waits for a promise, and gets its value or its error (chunk %s)",
  async (chunk) => {
    const later = (settle) => new Promise((resolve) => setTimeout(resolve, 2)).then(settle);
    class Waiting extends ToyDemux {
      *readPackets() {
        this.streams[0].emit({ data: Uint8Array.of(yield* this.waitFor(later(() => 7))) });
        yield* this.waitFor(later(() => Promise.reject(new RangeError("no decoder"))));
      }
    }
    const pipeline = new Pipeline();
    const source = pipeline.add(new Bytes(toyFile(1, []), chunk));
    const sink = source.link(pipeline.add(new Waiting())).link(pipeline.add(new Keep()));
    await expect(pipeline.run()).rejects.toMatchObject({
      code: "malformed",
      message: expect.stringContaining("no decoder"),
    });
    expect(sink.buffers.map(({ data }) => [...data])).toEqual([[7]]);
  },
);

test("a list for a muxer stays small in bytes, however large the pushed chunk", async () => {
  const packets = Array.from({ length: 600 }, (_, n) => ({ stream: n % 2, time: n, size: n < 40 ? 1 : 30_000 }));
  const file = toyFile(2, packets);
  const pipeline = new Pipeline();
  const demux = pipeline.add(new Bytes(file, file.length)).link(pipeline.add(new ToyDemux()));
  const mux = pipeline.add(new ToyMux());
  const sizes = [];
  for (const pad of [mux.requestPad("sink_%u"), mux.requestPad("sink_%u")]) {
    const chainList = pad.handlers.chainList.bind(pad.handlers);
    pad.handlers.chainList = (list) => {
      sizes.push(list.reduce((sum, { size }) => sum + size, 0));
      return chainList(list);
    };
    demux.link(mux, { sinkPad: pad.name });
  }
  mux.link(pipeline.add(new Keep()));
  await pipeline.run();
  expect(mux.written.map(({ pts }) => pts)).toEqual(packets.map(({ time }) => time));
  expect(Math.max(...sizes)).toBeGreaterThan(1e6);
  expect(Math.max(...sizes)).toBeLessThan(2.2e6);
});

test("a parser whose output has ended lets go of what it is still given, and of its faults", async () => {
  class Whole extends BaseParse {
    static definition = defineElement({
      name: "whole",
      class: "Codec/Parser/Audio",
      description: "",
      pads: { sink: "ANY", src: "ANY" },
    });
    mostHeld = 0;
    *readPackets() {}
    emitIfWhole(buffer) {
      let held = 0;
      this.reportHeld(() => held++);
      this.mostHeld = Math.max(this.mostHeld, held);
      this.stream.update({ caps: Caps.of("audio/x-toy") });
      if (buffer.pts === 400) throw new RangeError("damage that nobody will miss");
      for (let n = 0; n < 3; n++) this.stream.emitBuffer(buffer);
      return true;
    }
  }
  const start = [
    { type: "stream-start", stream: { type: "audio" } },
    { type: "segment", segment: new Segment() },
  ];
  const buffers = Array.from({ length: 500 }, (_, pts) => new MediaBuffer(Uint8Array.of(1), { pts }));
  const pipeline = new Pipeline();
  const parser = pipeline.add(new Items([...start, ...buffers])).link(pipeline.add(new Whole()));
  parser.link(pipeline.add(new Keep(() => FlowReturn.Eos)));
  await pipeline.run();
  expect(parser.mostHeld).toBe(0);
});
