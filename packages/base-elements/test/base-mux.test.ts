import { Caps } from "@sdk/caps";
import { MediaBuffer, Pipeline, Segment } from "@sdk/flow";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Bytes, Items, Keep, ToyDemux, ToyMux, toyFile } from "./toy-format.js";

const at = (ms) => new MediaBuffer(Uint8Array.of(1), { pts: ms * 1e6 });
const caps = (text) => ({ type: "caps", caps: Caps.parse(text) });

async function mux(...inputs) {
  const pipeline = new Pipeline();
  const muxer = pipeline.add(new ToyMux());
  for (const items of inputs) pipeline.add(new Items(items)).link(muxer);
  muxer.link(pipeline.add(new Keep()));
  await pipeline.run();
  return muxer.written;
}

async function remux(packets, limits, onBuffer) {
  const pipeline = new Pipeline({ limits });
  const demux = pipeline.add(new Bytes(toyFile(2, packets))).link(pipeline.add(new ToyDemux()));
  const muxer = demux.link(demux.link(pipeline.add(new ToyMux())));
  muxer.link(pipeline.add(new Keep(onBuffer)));
  await pipeline.run();
  return muxer.written;
}

test("streams from one demuxer are interleaved by time with no queue, however they were stored", async () => {
  const times = fc.uniqueArray(fc.nat(500), { maxLength: 60 }).map((list) => list.sort((a, b) => a - b));
  await fc.assert(
    fc.asyncProperty(times, times, fc.boolean(), async (video, audio, slow) => {
      const packets = [...video.map((time) => ({ stream: 0, time })), ...audio.map((time) => ({ stream: 1, time }))];
      const written = await remux(packets, undefined, slow ? async () => {} : undefined);
      expect(written.map(({ pts }) => pts)).toEqual([...video, ...audio].sort((a, b) => a - b));
    }),
    { seed: 2, numRuns: 50 },
  );
});

test("a stream that goes quiet does not stall the others at the queue limit", async () => {
  const video = Array.from({ length: 50 }, (_, time) => ({ stream: 0, time }));
  const written = await remux([{ stream: 1, time: 0 }, ...video, { stream: 1, time: 60 }], { maxQueuedBuffers: 5 });
  expect(written).toHaveLength(52);
});

test("decoding times rise, and never pass the presentation time, for any reordering", async () => {
  // Each group is a frame followed by the B-frames that are shown before it, in a pyramid.
  const pyramid = (from, to) => {
    const middle = (from + to) >> 1;
    return from < to ? [middle, ...pyramid(from, middle), ...pyramid(middle + 1, to)] : [];
  };
  await fc.assert(
    fc.asyncProperty(fc.array(fc.nat(15), { maxLength: 30 }), async (groups) => {
      const order = [0];
      for (const count of groups) order.push(order.length + count, ...pyramid(order.length, order.length + count));
      const written = await mux([caps("video/x-toy"), ...order.map((frame) => at(frame * 40))]);
      expect(written.map(({ pts }) => pts / 40)).toEqual(order);
      expect(written.filter(({ pts, dts }, n) => dts > pts || dts <= written[n - 1]?.dts)).toEqual([]);
    }),
    { seed: 3, numRuns: 100 },
  );
});

test("I P B B gets the decoding times of the usual one-frame delay", async () => {
  const written = await mux([caps("video/x-toy"), ...[0, 120, 40, 80, 240, 160, 200].map(at)]);
  expect(written.map(({ dts }) => dts)).toEqual([-40, 0, 40, 80, 120, 160, 200]);
});

test("packets get running times, and those before the segment are kept", async () => {
  const segment = { type: "segment", segment: new Segment({ start: 100e6 }) };
  expect((await mux([caps("audio/x-toy"), segment, at(80), at(100)])).map(({ pts }) => pts)).toEqual([-20, 0]);
});

test("an encrypted stream and a changed configuration are refused by name", async () => {
  const encrypted = { type: "stream-start", stream: { type: "audio", encryption: "cenc" } };
  await expect(mux([encrypted, caps("audio/x-toy")])).rejects.toThrow(/sink_0 is encrypted \(cenc\)/);
  const changing = [caps("audio/x-toy,rate=8000"), at(0), caps("audio/x-toy,rate=16000"), at(1)];
  await expect(mux(changing)).rejects.toMatchObject({ code: "unsupported" });
});
