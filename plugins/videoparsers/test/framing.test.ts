import { parseAnnexB, parseAvcC, parseLengthPrefixed } from "@sdk/codecs";
import { readPackets, remuxToBytes } from "@sdk/test-support";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { annexB, delimiter, pps, slice, sps } from "./streams.js";

const FRAME = 40e6;
const idr = slice({ type: "idr", frameNum: 0, order: 0 });
const read = async (units: Uint8Array[]) => (await readPackets(annexB(units))).packets;
const slicesOf = (units: Uint8Array[]) => units.filter((unit) => (unit[0]! & 31) <= 5).map((unit) => [...unit]);

describe("h264parse", () => {
  it("times B-frames by their order count, at 25 frames a second if the stream does not say", async () => {
    const rest = (
      [
        ["p", 1, 6],
        ["b", 2, 2],
        ["b", 2, 4],
        ["p", 2, 8],
      ] as const
    ).map(([type, frameNum, order]) => slice({ type, frameNum, order }));
    const packets = await read([sps(), pps(), idr, ...rest, idr]);
    expect(packets.map(({ pts }) => pts! / FRAME)).toEqual([0, 3, 1, 2, 4, 5]);
    expect(packets.map(({ key }) => key)).toEqual([true, false, false, false, false, true]);
    expect(packets[0]!.stream).toMatchObject({ width: 64, height: 64, codecString: "avc1.4d001e" });
  });

  it.each([false, true])("keeps two fields in one packet (delimiters: %s)", async (delimited) => {
    const fields = [0, 1, 2, 3, 4, 5].map((order) =>
      slice({ type: order ? "p" : "idr", frameNum: order >> 1, order, field: order % 2 ? "bottom" : "top" }),
    );
    const packets = await read([
      sps(),
      pps(),
      ...fields.flatMap((field) => (delimited ? [delimiter, field] : [field])),
    ]);
    expect(packets.map(({ data }) => slicesOf(parseAnnexB(data)).length)).toEqual([2, 2, 2]);
    expect(packets.map(({ pts, duration }) => [pts, duration])).toEqual([0, 1, 2].map((n) => [n * FRAME, FRAME]));
  });

  it("does not end a picture at a parameter set between its slices", async () => {
    const second = slice({ type: "idr", frameNum: 0, order: 0, firstMb: 4, ppsId: 1 });
    const packets = await read([sps(), pps(), idr, pps(1), second, slice({ type: "p", frameNum: 1, order: 2 })]);
    expect(packets.map(({ data }) => parseAnnexB(data).length)).toEqual([5, 1]);
  });

  it("leaves out frames before the first parameter sets, with a warning", async () => {
    const early = [1, 2].map((frameNum) => slice({ type: "p", frameNum, order: 2 * frameNum }));
    const { packets, warnings } = await readPackets(
      annexB([delimiter, early[0]!, delimiter, early[1]!, delimiter, sps(), pps(), idr, idr]),
    );
    expect(packets.map(({ key, pts }) => [key, pts])).toEqual([
      [true, 0],
      [true, FRAME],
    ]);
    expect(warnings).toHaveLength(1);
  });

  it("keeps the first parameter sets in codec_data, and later ones before each key frame", async () => {
    const mp4 = await remuxToBytes(annexB([sps(), pps(), idr, sps(), pps(), idr, sps(8), pps(), idr, idr]), "mp4");
    const { packets } = await readPackets(mp4);
    expect(parseAvcC(packets[0]!.stream.caps.getBuffer("codec_data")!).sps).toEqual([sps()]);
    const changed = [sps(8), pps(), idr];
    const units = packets.map(({ data }) => parseLengthPrefixed(data).map((unit) => Uint8Array.from(unit)));
    expect(units).toEqual([[idr], [idr], changed, changed]);
  });

  it("gives the same slices in any chunks, and through every conversion", async () => {
    const frames = fc.array(fc.array(fc.integer({ min: 1, max: 400 }), { minLength: 1, maxLength: 9 }), {
      minLength: 2,
      maxLength: 6,
    });
    const property = fc.asyncProperty(
      frames,
      fc.nat(),
      fc.integer({ min: 1, max: 300 }),
      async (sizes, mask, chunk) => {
        const pictures = sizes.map((fillers, n) =>
          fillers.map((filler, firstMb) =>
            slice({ type: n ? "p" : "idr", frameNum: n, order: 2 * n, firstMb, filler }),
          ),
        );
        const raw = annexB(
          [sps(), pps(), ...pictures.flat()],
          (index) => index > 0 && ((mask >> (index % 31)) & 1) === 1,
        );
        const expected = pictures.map(slicesOf);
        const pushed = await readPackets(raw, { chunk });
        expect(pushed.packets.map(({ data }) => slicesOf(parseAnnexB(data)))).toEqual(expected);
        expect(Buffer.concat(pushed.packets.map(({ data }) => data))).toEqual(Buffer.from(raw));
        // From a transport stream, the conversion is made in place.
        const mp4 = await remuxToBytes(await remuxToBytes(raw, "ts"), "mp4");
        expect((await readPackets(mp4)).packets.map(({ data }) => slicesOf(parseLengthPrefixed(data)))).toEqual(
          expected,
        );
        const back = (await readPackets(await remuxToBytes(mp4, "ts"))).packets.map(({ data }) => parseAnnexB(data));
        expect(back.map(slicesOf)).toEqual(expected);
        expect(back[0]!.slice(0, 3).map((unit) => unit[0]! & 31)).toEqual([9, 7, 8]);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 15 });
  });
});
