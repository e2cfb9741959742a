import { deflateSync } from "node:zlib";
import { probe } from "@sdk/media";
import { readPackets, registry, remuxToBytes } from "@sdk/test-support";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  block,
  blockBody,
  bytes,
  cluster,
  el,
  file,
  float,
  hex,
  KEY,
  liveFile,
  type Part,
  pcmTrack,
  tag,
  track,
  tracks,
  uint,
  unsized,
  videoTrack,
  vint,
} from "./build.js";

const text = (data: Uint8Array) => Buffer.from(data).toString("latin1");
const describeFile = async (data: Uint8Array, options = {}) => probe(data, { registry: await registry(), ...options });

async function read(data: Uint8Array, options = {}) {
  const { packets, warnings } = await readPackets(data, options);
  return {
    packets: packets.map(({ pts, data }) => [pts! / 1e6, text(data)]),
    warnings: warnings.map(({ message }) => message),
  };
}

const LACINGS = {
  xiph: (sizes: number[]) =>
    bytes(
      [KEY | 2, sizes.length - 1],
      ...sizes.slice(0, -1).map((size) => [...Array(Math.floor(size / 255)).fill(255), size % 255]),
    ),
  fixed: (sizes: number[]) => bytes([KEY | 4, sizes.length - 1]),
  ebml: (sizes: number[]) =>
    bytes(
      [KEY | 6, sizes.length - 1],
      ...sizes.slice(0, -1).map((size, i) => vint(i ? size - sizes[i - 1] + 8191 : size, 2)),
    ),
};

describe("blocks", () => {
  it.each(Object.entries(LACINGS))("splits %s lacing, and times each frame", async (name, lace) => {
    const property = fc.asyncProperty(
      fc.array(fc.integer({ min: 1, max: 800 }), { minLength: 1, maxLength: 9 }),
      async (drawn) => {
        const sizes = name === "fixed" ? drawn.map(() => drawn[0]) : drawn;
        const frames = sizes.map((size, i) => String(i).repeat(size));
        const data = file(tracks(pcmTrack(1)), cluster(0, el("a3", [0x81, 0, 0], lace(sizes), ...frames)));
        const expected = frames.map((frame, i) => [frames.slice(0, i).join("").length, frame]);
        expect(await read(data)).toEqual({ packets: expected, warnings: [] });
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 20 });
  });

  it("reads the example of EBML lacing in RFC 9559", async () => {
    const laced = block(1, 0, KEY | 6, hex("0243205ed3"), "a".repeat(800), "b".repeat(500), "c".repeat(1000));
    const { packets } = await readPackets(file(tracks(pcmTrack(1)), cluster(0, laced)));
    expect(packets.map(({ data }) => data.length)).toEqual([800, 500, 1000]);
  });

  it("takes key frames and durations from block groups", async () => {
    const group = (time: number, ...more: Part[]) => el("a0", ...more, el("a1", blockBody(1, time, 0, "x")));
    const data = file(
      tracks(videoTrack(1, uint("23e383", 40e6))),
      cluster(100, group(-100), group(0, el("fb", [0x9c]), uint("9b", 7))),
    );
    const { packets } = await readPackets(data);
    expect(packets.map(({ pts, duration, key }) => [pts, duration, key])).toEqual([
      [0, 40e6, true],
      [100e6, 7e6, false],
    ]);
  });

  it("gives the codec delay as negative times", async () => {
    const data = file(
      tracks(pcmTrack(1, uint("56aa", 3e6))),
      cluster(0, block(1, 0, KEY, "abc"), block(1, 3, KEY, "d")),
    );
    expect((await read(data)).packets).toEqual([
      [-3, "abc"],
      [0, "d"],
    ]);
  });

  it("rebases a clock that starts far from zero, but not late subtitles", async () => {
    const late = cluster(1_700_000_000_000, block(1, 0, KEY, "a"), block(1, 40, KEY, "b"));
    expect((await read(file(tracks(videoTrack(1)), late))).packets).toEqual([
      [0, "a"],
      [40, "b"],
    ]);
    const subtitles = file(tracks(track(1, 17, "S_TEXT/UTF8")), cluster(60_000, block(1, 0, KEY, "a")));
    expect((await read(subtitles)).packets).toEqual([[60_000, "a"]]);
  });

  it("plays joined recordings one after the other", async () => {
    const recording = (data: string) =>
      liveFile(tracks(pcmTrack(1)), unsized("1f43b675", uint("e7", 0), block(1, 0, KEY, data)));
    expect(await read(bytes(recording("abc"), recording("de")))).toEqual({
      packets: [
        [0, "abc"],
        [3, "de"],
      ],
      warnings: [],
    });
  });
});

describe("tracks", () => {
  const encoded = (...children: Part[]) => el("6d80", el("6240", ...children));
  const withEncoding = (encoding: Part, data: Part) =>
    file(tracks(pcmTrack(1, encoding)), cluster(0, block(1, 0, KEY, data)));

  it("restores stripped headers and inflates zlib", async () => {
    const stripped = withEncoding(encoded(el("5034", uint("4254", 3), el("4255", "ab"))), "cd");
    expect((await read(stripped)).packets).toEqual([[0, "abcd"]]);
    expect((await read(withEncoding(encoded(el("5034")), deflateSync("hello")))).packets).toEqual([[0, "hello"]]);
  });

  it("refuses a block that inflates past the limit", async () => {
    const bomb = withEncoding(encoded(el("5034")), deflateSync(Buffer.alloc(1_000_000)));
    await expect(describeFile(bomb, { count: true, limits: { maxPacketBytes: 100_000 } })).rejects.toMatchObject({
      code: "limit",
    });
  });

  it("refuses a track that expands further than one deflate could", async () => {
    const zlib = el("6240", el("5034"));
    const twice = deflateSync(deflateSync(Buffer.alloc(20_000_000)));
    const stripped = el("6240", el("5034", uint("4254", 3), el("4255", Buffer.alloc(50_000))));
    const emptyLaces = block(1, 0, KEY | 4, [255]);
    for (const data of [
      file(tracks(pcmTrack(1, el("6d80", zlib, zlib))), cluster(0, block(1, 0, KEY, twice))),
      file(tracks(pcmTrack(1, el("6d80", stripped))), cluster(0, emptyLaces)),
    ]) {
      await expect(read(data)).rejects.toMatchObject({ code: "limit", message: expect.stringMatching(/expands/) });
    }
  });

  it("lists an encrypted track, and refuses to remux it", async () => {
    const data = withEncoding(encoded(uint("5033", 1), el("5035")), "secret");
    expect((await describeFile(data)).streams).toMatchObject([{ codec: "pcm_u8", encryption: "webm-aes" }]);
    await expect(remuxToBytes(data, "mkv")).rejects.toThrow(/encrypted/);
  });

  it("gives old AAC identifiers a configuration, and lists unknown codecs", async () => {
    const audio = (rate: number) => el("e1", float("b5", rate), uint("9f", 2));
    const entries = [
      track(1, 2, "A_AAC/MPEG4/LC", audio(44_100)),
      track(2, 2, "A_AAC/MPEG4/LC/SBR", audio(24_000)),
      track(3, 2, "A_NEW", audio(8000)),
    ];
    const { streams } = await describeFile(file(tracks(...entries), cluster(0, block(1, 0, KEY, "a"))));
    expect(streams[0].caps.getBuffer("codec_data")).toEqual(Uint8Array.of(0x12, 0x10));
    expect(streams.slice(1)).toMatchObject([
      { codecString: "mp4a.40.5", sampleRate: 48_000 },
      { codec: "unknown", channels: 2 },
    ]);
  });
});

describe("tags", () => {
  const tags = el(
    "1254c367",
    tag(50, ["TITLE", "Album"], ["TOTAL_PARTS", "9"]),
    tag(30, ["TITLE", "Söng"], ["PART_NUMBER", "2"]),
  );
  const expected = { album: "Album", title: "Söng", trackNumber: 2, trackCount: 9 };
  const body = bytes(tracks(pcmTrack(1)), cluster(0, block(1, 0, KEY, "abc")));

  it("finds tags after the clusters through the seek head", async () => {
    const seekHead = (position: number) =>
      el("114d9b74", el("4dbb", el("53ab", hex("1254c367")), uint("53ac", position)));
    expect((await describeFile(file(seekHead(seekHead(0).length + body.length), body, tags))).tags).toEqual(expected);
  });

  it("keeps tags that arrive last through a remux", async () => {
    expect((await describeFile(await remuxToBytes(file(body, tags), "mkv"))).tags).toEqual(expected);
  });

  it("loses only the tag that is damaged", async () => {
    const result = await describeFile(file(el("1254c367", tag(50, ["ARTIST", "A"]), hex("7373ff00")), body));
    expect(result.tags).toEqual({ artist: "A" });
    expect(result.warnings).toHaveLength(1);
  });
});

describe("a live stream", () => {
  const frame = (second: number, i: number) => `${second}.${i}`.padEnd(200, "_");
  const blocks = (second: number) =>
    [0, 1, 2, 3].map((i) => block(1, 250 * i, i === 0 && second % 7 === 0 ? KEY : 0, frame(second, i)));
  const clusters = (count: number) =>
    Array.from({ length: count }, (_, second) => unsized("1f43b675", uint("e7", 1000 * second), ...blocks(second)));
  const head = tracks(videoTrack(1, uint("23e383", 250e6)));
  const short = liveFile(head, ...clusters(3));

  it("has its duration measured", async () => {
    expect((await describeFile(short)).duration).toBe(3e9);
  });

  it("seeks to the key frame without cues", async () => {
    const long = liveFile(head, ...clusters(600));
    for (const [start, key] of [
      [3, 0],
      [300, 294],
      [301, 301],
      [599, 595],
    ]) {
      const { packets } = await read(long, { start: start * 1e9, end: (start + 1) * 1e9 });
      expect(packets[0][1]).toBe(frame(key, 0));
    }
  });

  it("gives every whole packet before a cut", async () => {
    const cut = short.indexOf(frame(1, 2)) + 10;
    const { packets, warnings } = await readPackets(short.subarray(0, cut));
    expect(packets).toHaveLength(6);
    expect(warnings).toMatchObject([{ message: expect.stringContaining("cut short"), offset: expect.any(Number) }]);
  });

  it("resumes at the next cluster after damage", async () => {
    const at = short.indexOf(frame(1, 1)) - 7;
    const { packets, warnings } = await read(Buffer.from(short).fill(0, at, at + 20));
    expect(packets.map(([time]) => time)).toEqual([0, 250, 500, 750, 1000, 2000, 2250, 2500, 2750]);
    expect(warnings).toEqual([expect.stringContaining("damaged")]);
  });

  it("reads the same, pulled or pushed, whatever the damage", async () => {
    const whole = file(head, cluster(0, ...blocks(0)), el("c1", "new"), ...clusters(2));
    const outcome = (data: Uint8Array, options = {}) =>
      read(data, options).then(
        ({ packets }) => packets,
        (error) => error.code,
      );
    const edits = fc.array(fc.tuple(fc.integer({ min: 16, max: whole.length - 1 }), fc.nat(255)), { maxLength: 40 });
    const property = fc.asyncProperty(edits, fc.constantFrom(1, 7, 300), async (changes, chunk) => {
      const data = Buffer.from(whole);
      for (const [at, value] of changes) data[at] = value;
      const pulled = await outcome(data);
      expect(pulled).not.toBe("internal");
      expect(await outcome(data, { chunk })).toEqual(pulled);
    });
    expect(await outcome(whole)).toHaveLength(12);
    await fc.assert(property, { seed: 2, numRuns: Number(process.env.FUZZ_RUNS ?? 60) });
  });
});
