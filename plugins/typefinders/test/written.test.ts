import { readFileSync } from "node:fs";
import plugin from "@sdk/plugin-typefinders";
import { ffmpeg, has, run, scratch } from "@sdk/test-support";
import { Detector } from "@sdk/typefind";
import { beforeAll, describe, expect, it } from "vitest";
import { capsOf, counted, detector, id3, identify, join, noise } from "./identify.js";

const folder = scratch();
const read = (name: string) => readFileSync(`${folder}/${name}`);
const TS = "video/mpegts, systemstream=true, packetsize=";

/** A file name, the caps, and FFmpeg's options. */
type Case = [string, string, string?];
const AUDIO: Case[] = [
  ["a.mp3", "audio/mpeg, mpegversion=1, layer=3", "-id3v2_version 0"],
  ["low.mp3", "audio/mpeg, mpegversion=1, layer=3", "-ar 8000"],
  ["a.mp2", "audio/mpeg, mpegversion=1, layer=2"],
  ["a.aac", "audio/mpeg, mpegversion=4, stream-format=adts"],
  ["a.latm", "audio/mpeg, mpegversion=4, stream-format=loas"],
  ["a.ac3", "audio/x-ac3", "-ar 44100"],
  ["a.eac3", "audio/x-eac3"],
  ["a.dts", "audio/x-dts", "-strict -2"],
  ["a.flac", "audio/x-flac"],
  ["a.wav", "audio/x-wav"],
  ["rf64.wav", "audio/x-rf64", "-rf64 always"],
  ["a.w64", "audio/x-w64"],
  ["a.aiff", "audio/x-aiff"],
  ["a.au", "audio/x-au"],
  ["a.caf", "audio/x-caf"],
  ["a.m4a", "audio/x-m4a"],
  ["a.mka", "audio/x-matroska"],
  ["a.webm", "audio/webm"],
  ["a.ogg", "audio/ogg"],
  ["a.opus", "audio/ogg"],
  ["a.wv", "audio/x-wavpack"],
  ["a.tta", "audio/x-ttafile"],
  ["a.voc", "audio/x-voc"],
  ["a.sbc", "audio/x-sbc"],
  ["a.thd", "audio/x-true-hd", "-strict -2"],
  ["a.wma", "video/x-ms-asf"],
];
const VIDEO: Case[] = [
  ["v.mp4", "video/quicktime, variant=iso"],
  ["v.mov", "video/quicktime, variant=apple"],
  ["v.3gp", "application/x-3gp"],
  ["v.mkv", "video/x-matroska", "-map 0"],
  ["v.webm", "video/webm", "-c:v libvpx"],
  ["v.ogv", "video/ogg", "-map 0"],
  ["v.ivf", "video/x-ivf"],
  ["v.ts", `${TS}188`, "-map 0"],
  ["v.m2ts", `${TS}192`],
  ["v.avi", "video/x-msvideo"],
  ["v.flv", "video/x-flv"],
  ["v.mpg", "video/mpeg, systemstream=true, mpegversion=1", "-map 0"],
  ["v.vob", "video/mpeg, systemstream=true, mpegversion=2"],
  ["v.m1v", "video/mpeg, systemstream=false, mpegversion=1"],
  ["v.m2v", "video/mpeg, systemstream=false, mpegversion=2"],
  ["v.mp4v", "video/mpeg, systemstream=false, mpegversion=4", "-f m4v"],
  ["v.h261", "video/x-h261"],
  ["v.h263", "video/x-h263, variant=itu"],
  ["v.h264", "video/x-h264, stream-format=byte-stream", "-g 5"],
  ["v.h265", "video/x-h265, stream-format=byte-stream", "-preset ultrafast -x265-params keyint=5:log-level=none"],
  ["v.mxf", "application/mxf"],
  ["v.nut", "video/x-nut"],
  ["v.rm", "application/vnd.rn-realmedia"],
  ["v.gif", "image/gif"],
  ["v.apng", "image/png"],
];
const IMAGES = Object.entries({
  png: "image/png",
  jpg: "image/jpeg",
  bmp: "image/bmp",
  tiff: "image/tiff, endianness=1234",
  jp2: "image/jp2",
  ico: "image/x-icon",
  tga: "image/x-tga",
  ppm: "image/x-portable-pixmap",
  ras: "image/x-sun-raster",
}).map(([extension, caps]): Case => [`i.${extension}`, caps, "-frames:v 1"]);
const ALL = [...AUDIO, ...VIDEO, ...IMAGES];
const expected = (name: string) => ALL.find(([other]) => other === name)![1];

describe.skipIf(!has("ffmpeg"))("what FFmpeg writes", () => {
  beforeAll(() => {
    const outputs = (cases: Case[], stream: string) =>
      cases.flatMap(([name, , options]) => [...(options?.split(" ") ?? []), "-map", stream, `${folder}/${name}`]);
    const inputs = "-f lavfi -i sine=r=48000:d=0.8 -f lavfi -i testsrc=s=176x144:d=0.6,format=yuv420p".split(" ");
    ffmpeg(...inputs, ...outputs(AUDIO, "0"), ...outputs([...VIDEO, ...IMAGES], "1"));
  }, 60_000);

  it.each(ALL)("%s is %s, from a pipe too and whatever its extension", async (name, caps) => {
    const bytes = read(name);
    expect(capsOf(bytes)).toBe(caps);
    const found = await detector.find(counted(bytes, undefined), { extension: "mp3" });
    expect(found?.finder).toBe(identify(bytes)?.finder);
    expect(found?.extension).not.toBe("");
  });

  it("tells an animated PNG by its MIME type", () => {
    expect([identify(read("v.apng"))?.mime, identify(read("i.png"))?.mime]).toEqual(["image/apng", "image/png"]);
  });

  const STREAMS = [
    "a.mp3",
    "a.mp2",
    "a.aac",
    "a.latm",
    "a.ac3",
    "a.eac3",
    "a.dts",
    "v.ts",
    "v.m2ts",
    "v.mpg",
    "v.h264",
    "v.h265",
    "v.m2v",
  ];
  it.each(STREAMS)("%s is found after junk, and with its start cut", (name) => {
    for (const junk of [noise(3), noise(2047), noise(100_000), new Uint8Array(5000)]) {
      expect(capsOf(join(junk, read(name)))).toBe(expected(name));
    }
    for (const cut of [1, 101, 777]) expect(capsOf(read(name).subarray(cut))).toBe(expected(name));
  });

  it("finds 204-byte packets", () => {
    const ts = read("v.ts");
    const padded = join(
      ...Array.from({ length: 20 }, (_, i) => join(ts.subarray(i * 188, (i + 1) * 188), noise(16, i))),
    );
    expect([capsOf(padded), capsOf(padded.subarray(50))]).toEqual([`${TS}204`, `${TS}204`]);
  });

  it("finds DTS in either byte order", () => {
    expect(capsOf(read("a.dts").swap16())).toBe("audio/x-dts");
  });

  it.each(["a.flac", "a.aac", "a.ac3", "a.tta"])("%s is found under tags that are full of MP3 frames", async (name) => {
    const picture = join(...Array<Buffer>(60).fill(read("a.mp3")));
    const ape = join(
      "APETAGEX\xd0\x07\0\0\0\x10\0\0\x01\0\0\0\0\0\0\xa0",
      new Uint8Array(8),
      picture.subarray(0, 4096),
    );
    for (const tags of [id3(picture), ape, join(id3(picture), id3(noise(9)), ape)]) {
      const bytes = join(tags, read(name));
      const source = counted(bytes, bytes.length);
      expect(await detector.find(source, { extension: "mp3" })).toEqual({
        ...identify(read(name)),
        offset: tags.length,
      });
      expect(source.total).toBeLessThanOrEqual(24_576);
    }
  });

  it.each(["v.mp4", "v.mkv", "v.webm", "v.ts", "a.ogg", "a.wav", "a.flac", "v.flv", "v.avi"])(
    "%s takes 4 KiB and at most one module",
    async (name) => {
      const loaded = new Set<string>();
      const modules = Object.entries(plugin.modules).map(([path, load]) => [path, () => (loaded.add(path), load())]);
      const source = counted(join(read(name), noise(9000)), read(name).length + 9000);
      await new Detector([{ ...plugin, modules: Object.fromEntries(modules) }]).find(source);
      expect(source.total).toBe(4096);
      expect(loaded.size).toBeLessThanOrEqual(1);
    },
  );

  it("needs little of a live stream that is joined in the middle", async () => {
    const source = counted(join(...Array<Buffer>(50).fill(read("a.mp2"))).subarray(500), undefined);
    expect((await detector.find(source))?.extension).toBe("mp2");
    expect(source.furthest).toBeLessThanOrEqual(16_384);
  });
});

describe.skipIf(!has("gst-launch-1.0", "gst-typefind-1.0"))("what GStreamer writes", () => {
  const audio = "audiotestsrc num-buffers=20 ! audioconvert";
  const video = "videotestsrc num-buffers=3 ! video/x-raw,width=64,height=48";
  it.each([
    `${audio} ! wavenc`,
    `${audio} ! flacenc`,
    `${audio} ! lamemp3enc`,
    `${audio} ! vorbisenc ! oggmux`,
    `${audio} ! vorbisenc ! webmmux`,
    `${audio} ! flacenc ! flacparse ! matroskamux`,
    `${audio} ! lamemp3enc ! mpegaudioparse ! mp4mux`,
    `${video} ! theoraenc ! oggmux`,
    `${video} ! vp8enc ! webmmux streamable=true`,
    `${video} ! jpegenc ! qtmux`,
    `${video} ! jpegenc ! avimux`,
    `${video} ! jpegenc ! multipartmux`,
    `${video} ! y4menc`,
  ])("%s has the name that GStreamer gives it", (pipeline) => {
    const path = `${folder}/gst`;
    expect(run("gst-launch-1.0", ["-q", ...pipeline.split(" "), "!", "filesink", `location=${path}`]).status).toBe(0);
    const name = / - ([^,\s]+)/.exec(run("gst-typefind-1.0", [path]).stdout)![1];
    expect(identify(read("gst"))?.caps.name).toBe(name);
  });
});
