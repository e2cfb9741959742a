import { probe } from "@sdk/media";
import { inChunks, readPackets, registry, remuxToBytes } from "@sdk/test-support";
import { expect, test } from "vitest";
import { box, FTYP, moov, pictureEntry, pictureTrack, words } from "./fixtures.js";

const MEDIA = FTYP.length + 8;
const timing = (count, delta = 40) => box("stts", words(0, 1, count, delta));
const chunk = (count, offset = MEDIA) => [box("stsc", words(0, 1, 1, count, 1)), box("stco", words(0, 1, offset))];
const three = [timing(3), box("stsz", words(0, 2, 3)), ...chunk(3)];
const file = (track, ...more) => Buffer.concat([FTYP, box("mdat", "aabbcc"), moov(pictureTrack(track), ...more)]);
const texts = ({ packets }) => packets.map(({ data }) => Buffer.from(data).toString());
const millis = ({ packets }, field = "pts") => packets.map((packet) => packet[field] / 1e6);
const describeFile = async (input, limits?) => probe(input, { registry: await registry(), limits });

test.each([
  [4, [0x12, 0x30]],
  [8, [1, 2, 3]],
  [16, [0, 1, 0, 2, 0, 3]],
])("compact sample sizes of %i bits and 64-bit offsets are read", async (bits, sizes) => {
  const tables = [
    timing(3),
    box("stz2", words(0, bits, 3), Buffer.from(sizes)),
    chunk(3)[0],
    box("co64", words(0, 1, 0, MEDIA)),
  ];
  expect(texts(await readPackets(file({ tables })))).toEqual(["a", "ab", "bcc"]);
});

test.each([
  ["a late start", [500, -1, 120, 0], [500, 540, 580]],
  ["pre-roll", [70, 50], [-50, -10, 30]],
  ["both", [100, -1, 80, 40], [60, 100, 140]],
])("an edit list with %s shifts every sample", async (_, edits, times) => {
  const entries = edits.flatMap((value, index) => (index % 2 ? [value, 0x10000] : [value]));
  const extra = [box("edts", box("elst", words(0, edits.length / 2, ...entries)))];
  const read = await readPackets(file({ tables: three, extra }));
  expect([millis(read), read.warnings]).toEqual([times, []]);
});

test("an edit list that cuts the middle out gives every sample, and a warning", async () => {
  const extra = [box("edts", box("elst", words(0, 2, 40, 0, 0x10000, 40, 80, 0x10000)))];
  const read = await readPackets(file({ tables: three, extra }));
  expect(millis(read)).toEqual([0, 40, 80]);
  expect(read.warnings[0].message).toMatch(/edit list/);
});

test("pictures that an edit hides at both ends stay hidden in a copy", async () => {
  const edts = box("edts", box("elst", words(0, 1, 50, 20, 0x10000)));
  const copy = await remuxToBytes(file({ tables: three, extra: [edts] }), "mp4");
  expect(Buffer.from(copy).includes(edts)).toBe(true);
  expect(millis(await readPackets(copy))).toEqual([-20, 20, 60]);
});

test("negative composition offsets move the decoding times back, also in the last entry", async () => {
  const read = await readPackets(file({ tables: [...three, box("ctts", words(1 << 24, 3, 1, 0, 1, 40, 1, -40))] }));
  expect([millis(read), millis(read, "dts")]).toEqual([
    [0, 80, 40],
    [-40, 0, 40],
  ]);
});

test.each([
  [[0, 1, -1, 0], 90],
  [[-2, 0, 0, -2], 180],
  [[0, -1, 1, 0], 270],
  [[0, 0, 0, 0], undefined],
  [[1, 1, 1, 1], undefined],
])("the matrix %j turns the picture by %s degrees", async (matrix, rotation) => {
  expect((await describeFile(file({ tables: three, matrix }))).streams[0].rotation).toBe(rotation);
});

test("each sample gets the caps of its own description", async () => {
  const tables = [
    timing(3),
    three[1],
    box("stsc", words(0, 2, 1, 1, 2, 2, 2, 1)),
    box("stco", words(0, 2, MEDIA, MEDIA + 2)),
  ];
  const { packets } = await readPackets(
    file({ tables, entries: [pictureEntry("jpeg", 16), pictureEntry("jpeg", 32)] }),
  );
  expect(packets.map(({ stream }) => stream.width)).toEqual([32, 16, 16]);
});

test("unknown and encrypted codecs are listed", async () => {
  const sinf = box("sinf", box("frma", "vp09"), box("schm", words(0), "cbcs", words(0x10000)));
  const second = pictureTrack({ id: 2, tables: three, entries: [pictureEntry("encv", 16, sinf)] });
  const { streams } = await describeFile(file({ tables: three, entries: [pictureEntry("zzzz")] }, second));
  expect(streams).toMatchObject([
    { codec: "unknown", width: 16 },
    { codec: "vp9", encryption: "cbcs" },
  ]);
  expect(streams[0].caps.getString("tag")).toBe("zzzz");
});

test("a Dolby Vision record goes through a remux", async () => {
  const record = box("dvvC", Buffer.from([1, 0, 8 << 1]), Buffer.alloc(21, 7));
  const copy = await remuxToBytes(file({ tables: three, entries: [pictureEntry("jpeg", 16, record)] }), "mp4");
  expect(Buffer.from(copy).includes(record)).toBe(true);
});

test("a file of still pictures is not taken for a cut movie", async () => {
  const bytes = Buffer.concat([FTYP, box("meta", words(0)), box("mdat", "aabbcc")]);
  await expect(describeFile(bytes)).rejects.toMatchObject({ code: "unsupported" });
});

test("QuickTime's meta box is read by its keys, and a bad item costs only itself", async () => {
  const keys = box("keys", words(0, 1), box("mdta", "com.apple.quicktime.title"));
  const ilst = box(
    "ilst",
    box("\0\0\0\x09", box("data", "x")),
    box("\0\0\0\x01", box("data", words(1, 0), Buffer.from("Été"))),
  );
  const meta = box("meta", box("hdlr", words(0, 0), "mdta"), keys, ilst);
  expect((await describeFile(file({ tables: three }, meta))).tags).toEqual({ title: "Été" });
});

const fragmented = (...fragments) =>
  Buffer.concat([
    FTYP,
    moov(pictureTrack({ tables: [] }), box("mvex", box("trex", words(0, 1, 1, 40, 2, 0)))),
    ...fragments,
  ]);
function fragment(media, time?) {
  const tfdt = time === undefined ? "" : box("tfdt", words(1 << 24, Number(time >> 32n), Number(time & 0xffffffffn)));
  const moof = (offset) =>
    box(
      "moof",
      box("mfhd", words(0, 1)),
      box("traf", box("tfhd", words(0x20000, 1)), tfdt, box("trun", words(1, media.length / 2, offset))),
    );
  return Buffer.concat([moof(moof(0).length + 8), box("mdat", media)]);
}

test.each([undefined, 1])("fragments with no times follow on, past empty ones and junk (chunk %s)", async (size) => {
  const read = await readPackets(fragmented(fragment("aabb"), fragment(""), Buffer.alloc(21, 1), fragment("cc")), {
    chunk: size,
  });
  expect([texts(read), millis(read), read.warnings.length]).toEqual([["aa", "bb", "cc"], [0, 40, 80], 1]);
});

test("a clock past 2^53 ticks is rebased exactly", async () => {
  const bytes = fragmented(fragment("aabb", 2n ** 60n + 1n), fragment("cc", 2n ** 60n + 84n));
  expect(millis(await readPackets(bytes))).toEqual([0, 40, 83]);
  expect((await describeFile(bytes)).duration).toBe(123e6);
});

test("tables that name the same bytes over and over are refused", async () => {
  const offsets = box("stco", words(0, 20_000, ...Array(20_000).fill(0)));
  const tables = [timing(20_000), box("stsz", words(0, 50_000, 20_000)), chunk(1)[0], offsets];
  await expect(readPackets(file({ tables }))).rejects.toMatchObject({ code: "malformed" });
});

test("a file with no moov says so", async () => {
  await expect(describeFile(file({ tables: three }).subarray(0, MEDIA + 3))).rejects.toMatchObject({
    code: "truncated",
    message: expect.stringContaining("no index"),
  });
});

test("a moov that comes last on a pipe is refused past the spool limit, with what to do", async () => {
  const bytes = Buffer.concat([FTYP, box("mdat", Buffer.alloc(500_000)), moov(pictureTrack({ tables: three }))]);
  await expect(describeFile(inChunks(bytes, 4096), { maxSpoolBytes: 200_000 })).rejects.toMatchObject({
    code: "limit",
    message: expect.stringContaining("fast start"),
  });
});

test("tracks that are stored one after the other come out interleaved by time", async () => {
  const track = (id, offset) =>
    pictureTrack({ id, tables: [timing(100, 1000), box("stsz", words(0, 1, 100)), ...chunk(100, offset)] });
  const read = await readPackets(
    Buffer.concat([FTYP, box("mdat", Buffer.alloc(200)), moov(track(1, MEDIA), track(2, MEDIA + 100))]),
  );
  const times = millis(read);
  expect(times).toHaveLength(200);
  expect(Math.max(...times.map((time, index) => (times[index - 1] ?? 0) - time))).toBeLessThanOrEqual(1000);
});

test("a clean aperture that crops is named in a remux, and one that does not is not", async () => {
  const warningsOf = async (width: number) => {
    const entries = [pictureEntry("jpeg", 16, box("clap", words(width, 1, 4096, 1, 0, 1, 0, 1)))];
    const warnings: string[] = [];
    await remuxToBytes(file({ tables: three, entries }), "mp4", { onWarning: ({ message }) => warnings.push(message) });
    return warnings;
  };
  expect(await warningsOf(12)).toEqual([expect.stringContaining("the cropping of track 1")]);
  expect(await warningsOf(16)).toEqual([]);
});
