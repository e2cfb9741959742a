import * as c from "@sdk/codecs";
import { has, scratch } from "@sdk/test-support";
import { beforeAll, describe, expect, test } from "vitest";
import { ObuType, parseObus } from "../src/video/av1-obu.js";
import { box, encode, probe } from "./encode.js";

const folder = scratch();
const HDR = "-color_primaries bt2020 -color_trc smpte2084 -colorspace bt2020nc -color_range pc";
const hdr = { primaries: 9, transfer: 16, matrix: 9, fullRange: true };
const byId = <T extends { id: number }>(items: T[]) => new Map(items.map((item) => [item.id, item]));
const ranks = (values: number[]) => values.map((value) => values.filter((other) => other < value).length);

function expectPicture(caps, { stream, packets }) {
  const { width, height, pixelAspectRatio = "1/1" } = c.videoInfo(caps);
  expect([c.codecName(caps), width, height]).toEqual([stream.codec_name, stream.width, stream.height]);
  expect(String(pixelAspectRatio)).toBe((stream.sample_aspect_ratio ?? "1:1").replace(":", "/"));
  expect(packets.map(({ data }) => c.keyFrameTest(caps)!(data))).toEqual(packets.map(({ key }) => key));
}

describe.skipIf(!has("ffmpeg", "ffprobe"))("video that FFmpeg wrote", () => {
  beforeAll(() => {
    const x265 = "-c:v libx265 -preset ultrafast -x265-params log-level=none:keyint=12:bframes=3:pools=none";
    encode(folder, "testsrc2=s=100x76:r=30000/1001:d=1.4,setsar=1", {
      "high.mp4": `-vf setsar=40/33 -c:v libx264 -x264-params keyint=12:open-gop=1:scenecut=0:b-adapt=0:slices=2:cqm=jvt ${HDR}`,
      "interlaced.mp4":
        "-vf setsar=7/5 -c:v libx264 -pix_fmt yuv422p10le -x264-params interlaced=1:b-adapt=0:nal-hrd=vbr -maxrate 1M -bufsize 1M",
      "baseline.mp4": "-c:v libx264 -profile:v baseline",
      "hevc.mp4": `-vf setsar=4/3 -pix_fmt yuv420p10le ${x265}:scaling-list=default:temporal-layers=1 ${HDR} -tag:v hvc1`,
      "av1.mp4": `-frames:v 6 -c:v libaom-av1 -usage realtime -cpu-used 8 -g 3 -pix_fmt yuv420p10le ${HDR}`,
      "av1.ivf": "-frames:v 2 -c:v libaom-av1 -usage realtime -cpu-used 8 -pix_fmt yuv444p",
      "vp9.mp4": "-frames:v 6 -c:v libvpx-vp9 -deadline realtime -g 3 -pix_fmt yuv422p10le -colorspace bt709",
      "vp8.ivf": "-frames:v 6 -c:v libvpx -deadline realtime -g 3",
      "two.m2v": `-vf setdar=16/9 -c:v mpeg2video -bf 2 ${HDR.replace(" pc", " tv")}`,
      "one.m1v": "-c:v mpeg1video",
      "mpeg4.avi": "-vf setsar=7/5 -c:v mpeg4 -bf 1 -vtag xvid",
      "theora.mkv": "-vf setsar=7/5 -c:v libtheora",
    });
  }, 60_000);

  test.each([
    ["high.mp4", "avc1.64000a"],
    ["interlaced.mp4", "avc1.7a0015"],
    ["baseline.mp4", "avc1.42c00a"],
  ])("H.264 in %s has FFmpeg's picture, record and presentation order", (name, codec) => {
    const read = probe(folder, name);
    const caps = c.h264Caps(read.extradata);
    expectPicture(caps, read);
    expect(c.decoderConfig(caps)).toMatchObject({ codec, codedWidth: 100, description: read.extradata });
    const record = c.parseAvcC(read.extradata);
    expect(c.buildAvcC(record)).toEqual(read.extradata);
    const sets = { sps: byId(record.sps.map(c.parseH264Sps)), pps: byId(record.pps.map(c.parseH264Pps)) };
    expect(sets.sps.get(0)?.maxNumReorderFrames).toBe(read.stream.has_b_frames);
    expect(String(sets.sps.get(0)?.frameRate)).toBe("30000/1001");
    expect(sets.sps.get(0)?.color).toEqual(name === "high.mp4" ? hdr : undefined);
    const units = read.packets.flatMap(({ data }) => c.parseLengthPrefixed(data));
    const slices = units.filter((unit) => (unit[0] & 31) <= 5).map((unit) => c.parseH264SliceHeader(unit, sets)!);
    const order = new c.H264PictureOrder();
    const counts = slices
      .filter((slice, i) => c.startsH264Picture(slice, slices[i - 1]))
      .map((slice) => order.next(slice));
    expect(ranks(counts)).toEqual(ranks(read.packets.map(({ pts }) => pts)));
    const annexB = read.packets.map(({ data }) => c.buildAnnexB(c.parseLengthPrefixed(data)));
    expect(annexB.map((data) => c.isH264KeyFrame(data))).toEqual(read.packets.map(({ key }) => key));
  });

  test("H.265 has FFmpeg's picture, record and presentation order", () => {
    const read = probe(folder, "hevc.mp4");
    const caps = c.h265Caps(read.extradata);
    expectPicture(caps, read);
    expect(c.codecString(caps)).toBe(`hvc1.2.4.L${read.stream.level}.90`);
    expect(caps.getString("colorimetry")).toBe("1:6:14:7");
    expect(String(caps.getFraction("framerate"))).toBe("30000/1001");
    expect(c.decoderConfig(caps)).toMatchObject({
      displayAspectWidth: 133,
      colorSpace: { transfer: "pq", fullRange: true },
    });
    const record = c.parseHvcC(read.extradata);
    expect(c.buildHvcC(record)).toEqual(read.extradata);
    expect(c.parseH265Vps(record.vps[0])).toEqual({ id: 0, maxLayers: 1, maxSubLayers: 2 });
    const sets = { sps: byId(record.sps.map(c.parseH265Sps)), pps: byId(record.pps.map(c.parseH265Pps)) };
    expect(sets.sps.get(0)?.maxNumReorderFrames).toBe(read.stream.has_b_frames);
    const order = new c.H265PictureOrder();
    const units = read.packets.flatMap(({ data }) => c.parseLengthPrefixed(data));
    const counts = units.flatMap((unit) => c.parseH265SliceHeader(unit, sets) ?? []).map((slice) => order.next(slice));
    expect(counts).toEqual(ranks(read.packets.map(({ pts }) => pts)));
  });

  test("AV1's record is built from a key frame as FFmpeg builds it", () => {
    const read = probe(folder, "av1.mp4");
    const record = c.buildAv1C(read.packets[0].data);
    expect(record).toEqual(box(read.file, "av1C"));
    expectPicture(c.av1Caps(record), read);
    expect(c.codecString(c.av1Caps(record))).toBe("av01.0.00M.10.0.110.09.16.09.1");
  });

  test("AV1's temporal delimiter comes off and goes back on", () => {
    const { data } = probe(folder, "av1.ivf").packets[0];
    const bare = c.removeTemporalDelimiter(data);
    expect(parseObus(bare)[0].type).toBe(ObuType.SequenceHeader);
    expect(c.addTemporalDelimiter(bare)).toEqual(data);
    expect(c.parseAv1C(c.buildAv1C(data))).toMatchObject({ profile: 1, bitDepth: 8, subsamplingX: 0, subsamplingY: 0 });
  });

  test("VP9's record is built from a key frame as FFmpeg builds it", () => {
    const read = probe(folder, "vp9.mp4");
    const header = c.parseVp9FrameHeader(read.packets[0].data);
    const record = c.buildVpcC(c.vpxConfig(header));
    expect(record).toEqual(box(read.file, "vpcC"));
    expectPicture(c.videoCaps(c.vp9Caps(record), header), read);
    expect(c.decoderConfig(c.vp9Caps(record))).toEqual({
      codec: "vp09.03.10.10",
      colorSpace: { matrix: "bt709", fullRange: false },
    });
  });

  test.each([
    ["vp8.ivf", (read) => c.videoCaps(c.vp8Caps(), c.parseVp8FrameHeader(read.packets[0].data))],
    ["one.m1v", (read) => c.mpegVideoCaps(c.parseMpegSequenceHeader(read.file)!)],
    ["two.m2v", (read) => c.mpegVideoCaps(c.parseMpegSequenceHeader(read.file)!)],
    ["mpeg4.avi", (read) => c.mpeg4VisualCaps(read.packets[0].data)],
    ["theora.mkv", (read) => c.theoraCaps(c.parseXiphLacing(read.extradata))],
  ])("%s has FFmpeg's picture and key frames", (name, capsOf) => {
    const read = probe(folder, name);
    expectPicture(capsOf(read), read);
    if (/m.v$|theora/.test(name)) expect(String(capsOf(read).getFraction("framerate"))).toBe("30000/1001");
    if (name === "two.m2v") expect(capsOf(read).getString("colorimetry")).toBe("bt2100-pq");
    if (name !== "mpeg4.avi") return;
    const at = Buffer.from(read.file).indexOf("strf") + 8;
    const header = read.file.subarray(at, at + 40);
    expect(c.buildBitmapInfo(c.parseBitmapInfo(header))).toEqual(header);
    expect(c.bitmapInfo(c.bitmapInfoCaps(c.parseBitmapInfo(header)))).toMatchObject({
      width: 100,
      height: 76,
      fourcc: "FMP4",
    });
  });
});

test("H.264 picture order type 1 follows its cycle, and operation 5 starts it again", () => {
  const sps = {
    picOrderCntType: 1,
    log2MaxFrameNum: 4,
    offsetForRefFrame: [4, 2],
    offsetForNonRefPic: -2,
    offsetForTopToBottomField: 0,
  };
  const order = new c.H264PictureOrder();
  const next = (frameNum, more = {}) =>
    order.next({ sps, frameNum, reference: true, deltaPicOrderCnt: [0, 0], ...more } as never);
  expect([next(0, { idr: true }), next(1), next(2, { reference: false }), next(2), next(3), next(0)]).toEqual([
    0, 4, 2, 6, 10, 48,
  ]);
  expect([next(1, { resetsOrder: true }), next(1)]).toEqual([0, 4]);
});
