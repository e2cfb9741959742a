import { parseLaunch } from "@sdk/media";
import { registry } from "@sdk/test-support";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Resampler } from "../src/resampler.js";

const raw = (format, rate = 8000, channels = 1) => `audio/x-raw,format=${format},rate=${rate},channels=${channels}`;

/** Runs a line whose end is left open, and returns what came out of it and the elements' messages. */
async function play(line, rest = "") {
  const pipeline = await parseLaunch(`${line} ! fakesink name=out ${rest}`, { registry: await registry() });
  const buffers = [];
  const messages = [];
  pipeline.getByName("out").sinkPads[0].addProbe({ buffer: (buffer) => void buffers.push(buffer) });
  pipeline.bus.subscribe((message) => message.type === "element" && messages.push(message.data));
  await pipeline.run();
  const bytes = new Uint8Array(Buffer.concat(buffers.map(({ data }) => data)));
  return { buffers, messages, bytes, doubles: () => new Float64Array(bytes.buffer) };
}

const worst = (samples, ideal) =>
  samples.slice(400, -400).reduce((max, value, n) => Math.max(max, Math.abs(value - ideal(n + 400))), 0);

test.each([
  [44100, 48000],
  [48000, 8000],
  [8000, 44101],
])("a sine resampled from %i to %i Hz is within -80 dB of the ideal one, and as long", async (from, to) => {
  const source = `audiotestsrc num-buffers=10 samplesperbuffer=${from / 10} freq=1000 ! ${raw("F64LE", from)}`;
  const { doubles, buffers } = await play(`${source} ! audioresample ! ${raw("F64LE", to)}`);
  expect(doubles()).toHaveLength(to);
  expect(buffers.at(-1).pts + buffers.at(-1).duration).toBe(1e9);
  // The source's first sample is one step into the wave.
  expect(worst(doubles(), (n) => 0.8 * Math.sin(2 * Math.PI * 1000 * (n / to + 1 / from)))).toBeLessThan(1e-4);
});

test("a tone above the new Nyquist frequency is removed, not folded back", async () => {
  const { doubles } = await play(
    `audiotestsrc num-buffers=20 freq=4200 ! ${raw("F64LE", 48000)} ! audioresample ! ${raw("F64LE")}`,
  );
  expect(worst(doubles(), () => 0)).toBeLessThan(1e-4);
});

test("resampling does not depend on how the input is cut", () => {
  const rate = fc.integer({ min: 4000, max: 50_000 });
  fc.assert(
    fc.property(rate, rate, fc.integer({ min: 1, max: 99 }), (from, to, cut) => {
      const input = Float64Array.from({ length: 200 }, (_, n) => Math.sin(n * n));
      const resample = (pieces) => {
        const resampler = new Resampler(from, to, 2, 0);
        return [...pieces.flatMap((piece) => [...resampler.process(piece)]), ...resampler.drain()];
      };
      expect(resample([input.subarray(0, 2 * cut), input.subarray(2 * cut)])).toEqual(resample([input]));
      expect(resample([input])).toHaveLength(2 * Math.ceil((100 * to) / from));
    }),
    { seed: 1, numRuns: 25 },
  );
});

test.each(["S24LE", "S24BE", "S32BE", "U16LE", "U16BE", "F32BE", "F64LE"])(
  "16-bit audio survives a trip through %s",
  async (format) => {
    const source = `audiotestsrc num-buffers=2 volume=1 ! ${raw("S16LE")}`;
    const there = await play(`${source} ! audioconvert ! ${raw(format, 8000, 2)} ! audioconvert ! ${raw("S16LE")}`);
    expect(there.bytes).toEqual((await play(source)).bytes);
  },
);

test("a sine at half scale has a peak of -6.02 dB and an RMS of -9.03 dB", async () => {
  const { messages } = await play(
    `audiotestsrc num-buffers=2 samplesperbuffer=1000 freq=1000 volume=0.5 ! ${raw("F32LE")} ! level`,
  );
  expect(messages.map(({ timestamp, duration }) => [timestamp, duration])).toEqual([
    [0, 1e8],
    [1e8, 1e8],
    [2e8, 5e7],
  ]);
  expect(messages[0].peak[0]).toBeCloseTo(-6.02, 2);
  expect(messages[0].rms[0]).toBeCloseTo(-9.03, 2);
});

test("the mixer places each stream by its time, with silence in between", async () => {
  const level = (volume, frames, start) =>
    `audiotestsrc num-buffers=1 wave=square freq=0 volume=${volume} samplesperbuffer=${frames} timestamp-offset=${start * 1e8} ! ${raw("F64LE", 10)} ! m.`;
  const { doubles } = await play(
    "audiomixer name=m",
    [level(0.5, 3, 0), level(0.25, 2, 2), level(0.125, 1, 6)].join(" "),
  );
  expect([...doubles()]).toEqual([0.5, 0.5, 0.75, 0.25, 0, 0, 0.125]);
});

test("streams of different rates are refused by the mixer, with both caps named", async () => {
  const rest = [8000, 16000].map((rate) => `audiotestsrc num-buffers=1 ! ${raw("S16LE", rate)} ! m.`).join(" ");
  await expect(play("audiomixer name=m", rest)).rejects.toThrow(/16000.*8000/);
});

test("volume after a tee leaves the other branch's samples alone", async () => {
  const source = `audiotestsrc num-buffers=2 ! ${raw("S16LE")}`;
  const branched = await play(`${source} ! tee name=t ! volume mute=true ! fakesink t.`);
  expect(branched.bytes).toEqual((await play(source)).bytes);
});
