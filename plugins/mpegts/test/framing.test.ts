import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Caps } from "@sdk/caps";
import { buildAvcC, buildLengthPrefixed, parseAnnexB, parseAvcC } from "@sdk/codecs";
import { MILLISECOND } from "@sdk/flow";
import { Harness } from "@sdk/harness";
import { ffmpeg, ffprobePackets, has, readPackets, registry, remuxToBytes, root, scratch } from "@sdk/test-support";
import fc from "fast-check";
import { describe, expect, it } from "vitest";

describe.skipIf(!has("ffmpeg", "ffprobe"))("the packets of an MP4, in a transport stream", () => {
  const folder = scratch();

  it.each([
    ["H.264 in one slice", "-c:v libx264 -threads 1"],
    ["H.264 in three slices", "-c:v libx264 -x264-params slices=3"],
    ["H.264 with delimiters", "-c:v libx264 -x264-params aud=1"],
    ["H.265", "-c:v libx265 -preset ultrafast -x265-params log-level=none:open-gop=0:temporal-layers=1"],
  ])("decode as before, also from a later key frame: %s", async (name, options) => {
    const [mp4, ours, theirs, tail] = ["mp4", "ts", "ffmpeg.ts", "tail.ts"].map((end) =>
      join(folder, `${name}.${end}`),
    );
    const sources = "-f lavfi -i testsrc2=s=64x64:r=25 -f lavfi -i sine=r=48000 -t 1.2 -g 10";
    ffmpeg(...`${sources} ${options} -c:a aac`.split(" "), mp4);
    ffmpeg("-i", mp4, "-c", "copy", theirs);
    writeFileSync(ours, await remuxToBytes(mp4, "ts"));

    const pictures = (path) =>
      ffmpeg("-i", path, "-an", "-fps_mode", "passthrough", "-f", "framemd5", "-").stdout.match(/\w{32}$/gm);
    expect(pictures(ours)).toEqual(pictures(mp4));
    const sound = (path) => ffprobePackets(path).flatMap(({ stream, md5 }) => (stream === 1 ? [md5] : []));
    expect(sound(ours)).toEqual(sound(theirs));

    const bytes = readFileSync(ours);
    let at = bytes.length - 188;
    const isVideoKey = () => bytes.readUInt16BE(at + 1) === 0x4100 && bytes[at + 3] & 0x20 && bytes[at + 5] & 0x40;
    while (!isVideoKey()) at -= 188;
    // The two tables come just before it.
    writeFileSync(tail, bytes.subarray(at - 2 * 188));
    const last = pictures(tail);
    expect(last.length).toBeLessThanOrEqual(10);
    expect(last).toEqual(pictures(mp4).slice(-last.length));
  });
});

describe("length-prefixed H.264", async () => {
  const { packets } = await readPackets(join(root, "samples/sample.mp4"));
  const { sps, pps } = parseAvcC(
    packets.find(({ stream }) => stream.type === "video").stream.caps.getBuffer("codec_data"),
  );
  const DELIMITER = [0x09, 0xf0];
  /** The same set at another level, which has its own byte. */
  const otherSps = sps[0].with(3, 51);
  const [IDR, SLICE, SEI] = [
    [0x65, 0x88, 1],
    [0x41, 0x9a, 2],
    [0x06, 5, 0, 0x80],
  ].map((bytes) => Uint8Array.from(bytes));

  const capsOf = (codec_data) => Caps.of("video/x-h264", { "stream-format": "avc", alignment: "au", codec_data });
  const lists = (frames) => frames.map((units) => units.map((unit) => [...unit]));

  /** Muxes caps and packets, and gives the NAL units of each PES packet. */
  async function mux(items) {
    const harness = await Harness.start(await (await registry()).make("mpegtsmux"), { requestPads: ["video_%u"] });
    for (const [n, item] of items.entries()) {
      const time = n * 40 * MILLISECOND;
      if (item instanceof Caps) await harness.setCaps(item);
      else await harness.push(item.data, { pts: time, dts: time, flags: item.key ? 0 : 1 });
    }
    await harness.end();
    const { bytes } = harness.output();
    const warnings = harness.warnings.map(({ message }) => message);
    await harness.stop();
    const payloads = [];
    for (let at = 0; at < bytes.length; at += 188) {
      if ((bytes[at + 1] & 31) !== 1 || !(bytes[at + 3] & 0x10)) continue;
      if (bytes[at + 1] & 0x40) payloads.push([]);
      payloads.at(-1).push(...bytes.subarray(at + (bytes[at + 3] & 0x20 ? 5 + bytes[at + 4] : 4), at + 188));
    }
    return { frames: lists(payloads.map((pes) => parseAnnexB(Uint8Array.from(pes.slice(9 + pes[8]))))), warnings };
  }
  const packet = (...units) => ({ data: buildLengthPrefixed(units), key: units.includes(IDR) });

  it("keeps every unit, with lengths of any size, and gives key frames the parameter sets", async () => {
    const frame = fc.record({ key: fc.boolean(), before: fc.subarray([SEI]), slices: fc.integer({ min: 1, max: 2 }) });
    const property = fc.asyncProperty(
      fc.constantFrom(1, 2, 4),
      fc.array(frame, { minLength: 1 }),
      async (lengthSize, all) => {
        const units = all.map(({ key, before, slices }) => [...before, ...Array(slices).fill(key ? IDR : SLICE)]);
        const { frames } = await mux([
          capsOf(buildAvcC({ sps, pps, lengthSize })),
          ...all.map(({ key }, n) => ({ key, data: buildLengthPrefixed(units[n], lengthSize) })),
        ]);
        const wanted = all.map(({ key }, n) => [DELIMITER, ...(key || n === 0 ? [...sps, ...pps] : []), ...units[n]]);
        expect(frames).toEqual(lists(wanted));
      },
    );
    await fc.assert(property, { seed: 5, numRuns: 40 });
  });

  it("follows a parameter set that changes in a packet, or in the caps", async () => {
    const start = [capsOf(buildAvcC({ sps, pps })), packet(IDR), packet(SLICE)];
    const inBand = await mux([...start, packet(otherSps, ...pps, IDR), packet(IDR)]);
    expect(inBand.frames.slice(2)).toEqual(lists(Array(2).fill([DELIMITER, otherSps, ...pps, IDR])));
    const inCaps = await mux([...start, capsOf(buildAvcC({ sps: [otherSps], pps })), packet(SLICE), packet(SLICE)]);
    expect(inCaps.frames.slice(2)).toEqual(
      lists([
        [DELIMITER, otherSps, ...pps, SLICE],
        [DELIMITER, SLICE],
      ]),
    );
  });

  it("leaves out, with a warning, frames before the first parameter sets and a packet that is cut", async () => {
    const cut = { data: packet(SLICE).data.subarray(0, -1), key: false };
    const { frames, warnings } = await mux([
      capsOf(undefined),
      packet(SLICE),
      packet(...sps, ...pps, IDR),
      cut,
      packet(SLICE),
    ]);
    expect(frames.map((units) => units.at(-1))).toEqual([[...IDR], [...SLICE]]);
    expect(warnings).toEqual([expect.stringContaining("without the headers"), expect.stringContaining("longer than")]);
  });

  it("is an error when no frame can be written, and a warning when another stream is", async () => {
    await expect(mux([capsOf(undefined), packet(IDR), packet(SLICE)])).rejects.toMatchObject({ code: "malformed" });

    const file = readFileSync(join(root, "samples/sample.mp4"));
    file.fill(0, file.indexOf(sps[0]) + 1, file.indexOf(sps[0]) + sps[0].length);
    const warnings = [];
    await remuxToBytes(file, "ts", { onWarning: ({ message }) => warnings.push(message) });
    expect(warnings).toContain("no packet of video_0 could be read, so it is listed with no data");
  });
});
