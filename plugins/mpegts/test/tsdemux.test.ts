import { probe } from "@sdk/media";
import { readPackets, registry, remuxToBytes } from "@sdk/test-support";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { audioFrame, type Entry, FRAME_TICKS, Transport } from "./transport.js";

const A: Entry = [3, 256];
const B: Entry = [3, 257];
const FRAME = 24e6;
const range = (count: number, from = 0) => Array.from({ length: count }, (_, n) => from + n);
const describeFile = async (bytes: Uint8Array) => probe(bytes, { registry: await registry() });

/** Each stream's times, in frames, and the marks of all the frames. */
async function read(bytes: Uint8Array, options = {}) {
  const { packets, warnings } = await readPackets(bytes, options);
  const times: number[][] = [];
  for (const { stream, pts } of packets) (times[stream.index] ??= []).push(pts! / FRAME);
  return { times, marks: packets.map(({ data }) => data[4]), warnings: warnings.map(({ message }) => message) };
}

describe("tsdemux", () => {
  it.each([188, 192, 204])(
    "reads packets of %i bytes, also from a cut start with media before the tables",
    async (size) => {
      const file = new Transport().audio({ 256: 900_000 }, 12).tables([A]).bytes(size);
      expect(await read(file)).toEqual({ times: [range(12)], marks: range(12), warnings: [] });
      expect((await read(file.subarray(50), { chunk: 1 })).marks).toEqual(range(11, 1));
    },
  );

  it("runs on through the wrap of the clock, and knows the duration", async () => {
    const file = new Transport()
      .tables([A, B])
      .audio({ 256: 2 ** 33 - FRAME_TICKS, 257: FRAME_TICKS }, 10)
      .bytes();
    expect((await read(file)).times).toEqual([range(10), range(10, 2)]);
    expect((await describeFile(file)).duration).toBe(12 * FRAME);
  });

  it.each([0, 90_000_000])("closes up a jump of the clock to %i, and keeps the streams together", async (to) => {
    const file = new Transport()
      .tables([A, B])
      .audio({ 256: 900_000, 257: 900_000 }, 10)
      .audio({ 256: to, 257: to }, 10)
      .bytes();
    expect((await read(file)).times).toEqual([range(20), range(20)]);
    expect((await describeFile(file)).duration).toBeUndefined();
    expect((await read(file, { start: 15 * FRAME })).times[0]).toEqual(range(5, 15));
  });

  it("leaves no gap at a jump that follows a short audio packet", async () => {
    const file = new Transport().tables([A]).pes(256, 900_000, range(8).flatMap(audioFrame));
    file.pes(256, 900_000 + 8 * FRAME_TICKS, range(2, 8).flatMap(audioFrame)).audio({ 256: 0 }, 4);
    expect((await read(file.bytes())).times).toEqual([range(14)]);
  });

  it("gives each program its own zero", async () => {
    const file = new Transport().tables([A], [B]).audio({ 256: 1000, 257: 5e9 }, 8).bytes();
    expect((await read(file)).times).toEqual([range(8), range(8)]);
  });

  it("reads a map that spans packets, with languages and unknown and scrambled streams", async () => {
    const language = [0x0a, 4, ...Buffer.from("fin"), 0];
    const long = [0xf0, 250, ...range(250)];
    const file = new Transport()
      .tables([
        [3, 256, [...long, ...language]],
        [0x1b, 300],
        [0xee, 301],
      ])
      .audio({ 256: 0 }, 8);
    const { streams } = await describeFile(file.pes(300, 0, range(200), { scrambled: true }).bytes());
    expect(streams).toMatchObject([
      { codec: "mp2", language: "fin" },
      { codec: "h264", encryption: "scrambled" },
      { type: "data" },
    ]);
    await expect(remuxToBytes(file.bytes(), "ts")).rejects.toThrow(/encrypted/);
  });

  it("does not take one damaged header for encryption", async () => {
    const file = new Transport()
      .tables([A])
      .pes(256, 0, audioFrame(0), { scrambled: true })
      .audio({ 256: FRAME_TICKS }, 7);
    expect((await read(await remuxToBytes(file.bytes(), "ts"))).times).toEqual([range(8)]);
  });

  it("does not wait for a stream that has no data", async () => {
    const file = new Transport()
      .tables([[0x1b, 300], A])
      .audio({ 256: 0 }, 8)
      .bytes();
    expect((await read(file)).warnings).toEqual(["the video stream with PID 300 has no data near the start"]);
    expect((await read(await remuxToBytes(file, "ts"))).times).toEqual([range(8)]);
  });

  it("finds packets again after junk, drops a duplicate, and reports a loss", async () => {
    const file = new Transport().tables([A]).audio({ 256: 0 }, 30);
    file.packets.splice(22, 1);
    file.packets.splice(16, 0, file.packets[16]!);
    file.packets.splice(10, 0, [1, 2, 0x47, 3]);
    const { marks, warnings } = await read(file.bytes());
    expect(marks).toEqual(range(30).filter((n) => n !== 20));
    expect(warnings).toEqual(["lost sync, and skipped 4 bytes", "packets of PID 256 are missing"]);
  });

  it("gives the whole frames of a cut file, with a warning", async () => {
    const file = new Transport()
      .tables([A])
      .audio({ 256: 0 }, 8)
      .pes(256, 8 * FRAME_TICKS, range(6, 8).flatMap(audioFrame))
      .bytes();
    const { marks, warnings } = await read(file.subarray(0, 12 * 188 + 9));
    expect(marks).toEqual(range(11));
    expect(warnings.join()).toMatch(/cut short/);
  });

  it("gives the same frames however they are cut into PES packets and chunks", async () => {
    const data = range(40).flatMap(audioFrame);
    const cuts = fc.uniqueArray(fc.integer({ min: 1, max: data.length - 1 }), { maxLength: 12 });
    const property = fc.asyncProperty(
      cuts,
      fc.boolean(),
      fc.integer({ min: 0, max: 700 }),
      async (places, bounded, chunk) => {
        const file = new Transport().tables([A]);
        const edges = [0, ...places.sort((a, b) => a - b)];
        for (const [n, at] of edges.entries())
          file.pes(256, Math.ceil(at / 96) * FRAME_TICKS, data.slice(at, edges[n + 1]), { bounded });
        expect(await read(file.bytes(), { chunk })).toEqual({ times: [range(40)], marks: range(40), warnings: [] });
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 25 });
  });

  it("reads damage in the same way whether it pulls or is pushed, and never fails by a bug", async () => {
    const bytes = new Transport()
      .tables([A, [0x1b, 300], [6, 301, [5, 4, ...Buffer.from("Opus")]]])
      .audio({ 256: 0, 300: 0, 301: 0 }, 8)
      .bytes();
    const edits = fc.array(fc.tuple(fc.nat(25), fc.oneof(fc.nat(5), fc.nat(187)), fc.nat(255)), { maxLength: 12 });
    const property = fc.asyncProperty(edits, async (changes) => {
      const copy = bytes.slice();
      for (const [packet, at, value] of changes) copy[packet * 188 + at] = value;
      const outcome = (chunk: number) =>
        read(copy, { chunk }).then(
          ({ marks }) => marks,
          ({ code }) => code,
        );
      const pulled = await outcome(0);
      expect(pulled).not.toBe("internal");
      expect(await outcome(61)).toEqual(pulled);
    });
    await fc.assert(property, { seed: 4, numRuns: 30 });
  });
});

describe("mpegtsmux", () => {
  it("groups audio frames, and keeps a gap between them", async () => {
    const file = new Transport()
      .tables([A])
      .audio({ 256: 0 }, 50)
      .audio({ 256: 53 * FRAME_TICKS }, 50)
      .bytes();
    const copy = await remuxToBytes(file, "ts");
    expect((await read(copy)).times).toEqual([[...range(50), ...range(50, 53)]]);
    expect(range(copy.length / 188).filter((n) => copy[n * 188 + 1] === 0x41).length).toBeLessThan(20);
  });

  it("sends the clock every 100 ms, ahead of the data and through a pause", async () => {
    const file = new Transport()
      .tables([A])
      .audio({ 256: 0 }, 50)
      .audio({ 256: 300 * FRAME_TICKS }, 50)
      .bytes();
    const copy = Buffer.from(await remuxToBytes(file, "ts"));
    const clocks: number[] = [];
    for (let at = 0; at < copy.length; at += 188) {
      const field = copy[at + 3]! & 0x20 ? 1 + copy[at + 4]! : 0;
      if (field > 1 && copy[at + 5]! & 0x10) clocks.push(copy.readUInt32BE(at + 6) * 2);
      if (copy[at + 1] !== 0x41) continue;
      const pts = (copy.readUInt16BE(at + field + 14) >> 1) * 32768 + (copy.readUInt16BE(at + field + 16) >> 1);
      expect(pts - clocks.at(-1)!).toSatisfy((lead: number) => lead > 0 && lead <= 90_000);
    }
    expect(clocks.length).toBeGreaterThan(80);
    expect(clocks.slice(1).filter((clock, n) => clock < clocks[n]! || clock > clocks[n]! + 9000)).toEqual([]);
  });
});
