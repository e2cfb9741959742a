import { probe } from "@sdk/media";
import { readPackets, registry, remuxToBytes } from "@sdk/test-support";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { opusPages, PRE_SKIP, packet, timeOf } from "./build.js";

const runs = { seed: 6, numRuns: 25 };
const text = (data: Uint8Array) => Buffer.from(data).toString("base64");
const read = async (file: Uint8Array, options = {}) =>
  (await readPackets(file, options)).packets.map(({ pts, data }) => [pts, text(data)]);
const timed = (packets: Buffer[]) => packets.map((data, n) => [timeOf(n), text(data)]);
const some = (count: number, size = 100) => Array.from({ length: count }, (_, n) => packet(size, n));
const durationOf = async (file: Uint8Array) => (await probe(file, { registry: await registry() })).duration;
const packetLists = fc
  .array(fc.oneof(fc.integer({ min: 1, max: 1200 }), fc.constantFrom(255, 510)), { minLength: 1, maxLength: 30 })
  .map((sizes) => sizes.map(packet));
const chunks = fc.constantFrom(undefined, 1, 61, 4096);

describe("oggdemux", () => {
  test("joins packets across pages and times them, however they arrive", () =>
    fc.assert(
      fc.asyncProperty(packetLists, fc.integer({ min: 1, max: 40 }), chunks, async (packets, perPage, chunk) => {
        expect(await read(Buffer.concat(opusPages(packets, { perPage, trim: 100 })), { chunk })).toEqual(
          timed(packets),
        );
      }),
      runs,
    ));

  test.each([undefined, 1])("loses only a page that fails its CRC (chunks of %s)", async (chunk) => {
    const pages = opusPages(some(80));
    pages[3]![500]! ^= 1;
    const { packets, warnings } = await readPackets(Buffer.concat(pages), { chunk });
    expect(packets.map(({ pts, data }) => [pts, text(data)])).toEqual(timed(some(80)).toSpliced(20, 20));
    expect(warnings.map(({ offset }) => offset)).toEqual([Buffer.concat(pages.slice(0, 3)).length]);
  });

  test.each([undefined, 1])("yields the whole packets of a cut page (chunks of %s)", async (chunk) => {
    const { packets, warnings } = await readPackets(Buffer.concat(opusPages(some(40))).subarray(0, -250), { chunk });
    expect(packets.map(({ pts, data }) => [pts, text(data)])).toEqual(timed(some(37)));
    expect(warnings).toMatchObject([{ message: expect.stringContaining("cut short") }]);
  });

  test("refuses a file that ends within its headers", async () => {
    await expect(read(opusPages([])[0]!.subarray(0, 40))).rejects.toMatchObject({ code: "truncated" });
  });

  test("starts a recording of a broadcast at zero", async () => {
    const file = Buffer.concat(opusPages(some(40), { start: 48000 * 86400 }));
    expect([(await read(file))[0]![0], await durationOf(file)]).toEqual([0, 0.8e9]);
  });
});

describe.each([
  ["new", [1, 2, 3]],
  ["repeated", [1, 1, 1]],
])("a chain with %s serial numbers", (_name, serials) => {
  const link = some(1000, 200);
  const file = Buffer.concat(serials.flatMap((serial) => opusPages(link, { serial })));
  const all = timed([...link, ...link, ...link]);

  test.each([undefined, 999])("continues one stream (chunks of %s)", async (chunk) => {
    expect(await read(file, { chunk })).toEqual(all);
  });

  test("lasts as long as all its links", async () => {
    expect(await durationOf(file)).toBe(timeOf(3000));
  });

  test.each([1, 700, 1000, 1999, 2990])("seeks to packet %i", async (n) => {
    expect(await read(file, { start: timeOf(n) + 1e6, end: timeOf(n + 2) })).toEqual(all.slice(n, n + 2));
  });
});

describe("oggmux", () => {
  test("keeps packets, times and the end trim", () =>
    fc.assert(
      fc.asyncProperty(packetLists, fc.nat(600), fc.constantFrom(0, 65_025, 140_000), async (small, trim, size) => {
        const packets = size ? [packet(size, 1), ...small] : small;
        const copy = await remuxToBytes(Buffer.concat(opusPages(packets, { trim })), "opus");
        expect(await read(copy)).toEqual(timed(packets));
        expect(await durationOf(copy)).toBe(Math.round(((960 * packets.length - trim - PRE_SKIP) * 1e9) / 48000));
      }),
      runs,
    ));

  test("keeps a gap", async () => {
    const file = Buffer.concat(opusPages(some(80), { trim: 100 }).toSpliced(3, 1));
    expect(await read(await remuxToBytes(file, "opus"))).toEqual(timed(some(80)).toSpliced(20, 20));
  });

  test("starts a new link when the configuration changes", async () => {
    const file = Buffer.concat([...opusPages(some(30)), ...opusPages(some(30), { serial: 2, channels: 2 })]);
    const copy = Buffer.from(await remuxToBytes(file, "opus"));
    expect(copy[copy.lastIndexOf("OpusHead") + 9]).toBe(2);
    expect(await read(copy)).toEqual(timed([...some(30), ...some(30)]));
  });
});
