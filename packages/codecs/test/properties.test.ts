import { Caps } from "@sdk/caps";
import * as c from "@sdk/codecs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { buildColorimetry } from "../src/video/color.js";
import { hex, latin1 } from "./encode.js";

const holds = <T>(property: fc.IProperty<T>, numRuns = 100) => fc.assert(property, { seed: 1, numRuns });
const sparse = fc
  .array(fc.oneof(fc.nat(3), fc.nat(255)), { maxLength: 120, size: "max" })
  .map((bytes) => Uint8Array.from(bytes));

test("escaped NAL units survive both framings", () => {
  holds(
    fc.property(fc.array(sparse, { maxLength: 4 }), fc.constantFrom(1, 2, 4), (payloads, lengthSize) => {
      const raw = payloads.map((payload) => Uint8Array.of(0x65, ...payload, 0x80));
      const units = raw.map(c.addEmulationPrevention);
      expect(c.parseAnnexB(c.buildAnnexB(units)).map(c.removeEmulationPrevention)).toEqual(raw);
      expect(c.parseLengthPrefixed(c.buildLengthPrefixed(units, lengthSize), lengthSize)).toEqual(units);
    }),
  );
});

test("Xiph lacing keeps packets of any size", () => {
  holds(
    fc.property(fc.array(fc.constantFrom(0, 1, 254, 255, 256, 510), { minLength: 1, maxLength: 4 }), (sizes) => {
      const packets = sizes.map((size, i) => new Uint8Array(size).fill(255 - i));
      expect(c.parseXiphLacing(c.buildXiphLacing(packets))).toEqual(packets);
    }),
    40,
  );
});

test("colour and HDR fields survive the text of caps", () => {
  const [code, xy] = [fc.nat(22), fc.tuple(fc.nat(50000), fc.nat(50000))];
  const info = fc.record({
    color: fc.record({ primaries: code, transfer: code, matrix: code, fullRange: fc.boolean() }),
    masteringDisplay: fc.record({
      red: xy,
      green: xy,
      blue: xy,
      white: xy,
      maxLuminance: fc.nat(),
      minLuminance: fc.nat(),
    }),
    contentLightLevel: fc.record({ maxCll: fc.nat(65535), maxFall: fc.nat(65535) }),
  });
  holds(
    fc.property(info, (value) => {
      expect(c.videoInfo(Caps.parse(String(c.videoCaps(c.vp9Caps(), value))))).toEqual(value);
    }),
  );
  expect(buildColorimetry({ primaries: 1, transfer: 1, matrix: 1, fullRange: false })).toBe("bt709");
});

test("a ratio is exact when it fits, and else close", () => {
  expect([c.ratio(60000, 2002), c.ratio(2.5, 1), c.ratio(0, 1)].map(String)).toEqual([
    "30000/1001",
    "5/2",
    "undefined",
  ]);
  expect(Number(c.ratio(2 ** 32 - 1, 2 ** 31 + 2))).toBeCloseTo(2, 6);
});

test("tags survive ID3v2 and Vorbis comments", () => {
  const text = fc.string({ unit: "grapheme" }).map((value) => `x${value}`);
  const image = fc.record({
    mime: fc.constant("image/x-test"),
    data: fc.uint8Array().map((data) => Uint8Array.of(1, ...data)),
    kind: fc.constant("artist"),
    description: text,
  });
  const number = fc.integer({ min: 1, max: 999 });
  const fields = {
    title: text,
    albumArtist: text,
    lyrics: text,
    comment: text,
    mood: text,
    trackNumber: number,
    trackCount: number,
    discCount: number,
  };
  holds(
    fc.property(
      fc.record({ ...fields, images: fc.array(image, { minLength: 1, maxLength: 2 }) }, { requiredKeys: [] }),
      (tags) => {
        expect(c.parseId3v2(c.buildId3v2(tags))).toEqual(tags);
        expect(c.parseVorbisComment(c.buildVorbisComment(tags)).tags).toEqual(tags);
      },
    ),
  );
});

test.each(["h264", "mp2", "mp3", "aac", "aac_latm", "vc1", "wmv3", "pcm_s24be", "pcm_u8", "pcm_f64le", "subrip"])(
  "%s names its own caps",
  (name) => {
    expect(c.codecName(c.codecCaps(name)!)).toBe(name);
  },
);

/** Openings that take random bytes past each parser's first check. */
const OPENINGS = [
  ...[
    "",
    "01",
    "81",
    "8100000a",
    "6764001f",
    "674d001f",
    "4201010160000000900000000000005da0",
    "fff15000",
    "fffb9000",
    "fff8",
    "0b77",
    "7ffe8001",
    "64582025",
    "56e020",
    "000001b3",
    "00000120",
    "82498342",
    "01000100",
    "ff000200",
  ].map(hex),
  ...[
    "OpusHead",
    "\x01vorbis",
    "\x80theora",
    "Speex   ",
    "fLaC",
    "APETAGEX",
    "INFO",
    "ID3\x04\0\0\0\0\x01\0APIC\0\0\0\x20",
    "ID3\x03\0\0\0\0\x01\0TCON\0\0\0\x09",
  ].map(latin1),
];
const readers = Object.entries(c).filter(([name]) =>
  /^parse(?!Colorimetry|FlacTags|VorbisModes|H26.SliceHeader)|^is|^remove|^build(Dac3|Dec3|Av1C)$/.test(name),
);
const makers = [
  c.aacCaps,
  c.ac3Caps,
  c.alacCaps,
  c.av1Caps,
  c.h264Caps,
  c.h265Caps,
  c.mpeg4VisualCaps,
  c.opusCaps,
  c.vp9Caps,
  (data) => c.waveFormatCaps(c.parseWaveFormat(data)),
  (data) => c.bitmapInfoCaps(c.parseBitmapInfo(data)),
];

test("arbitrary bytes give a value or a CodecError", () => {
  const calls = [
    ...readers.map(([, read]) => read as (data: Uint8Array) => unknown),
    ...makers.map((make) => (data) => c.decoderConfig(make(data))),
  ];
  expect(calls.length).toBeGreaterThan(60);
  holds(
    fc.property(fc.constantFrom(...OPENINGS), sparse, (opening, rest) => {
      const data = Uint8Array.of(...opening, ...rest);
      for (const call of calls) {
        try {
          call(data);
        } catch (error) {
          if (!(error instanceof c.CodecError)) throw error;
        }
      }
    }),
    500,
  );
});
