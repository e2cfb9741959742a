import { join } from "node:path";
import { Caps } from "@sdk/caps";
import { buildAnnexB, NalConverter, parameterSetsOf, parseAvcC } from "@sdk/codecs";
import { readPackets, root } from "@sdk/test-support";
import { expect, test } from "vitest";

const { packets } = await readPackets(join(root, "samples/sample.mp4"));
const record = packets.find(({ stream }) => stream.type === "video").stream.caps.getBuffer("codec_data");
const { sps, pps } = parseAvcC(record);
const ANNEX_B = Caps.parse("video/x-h264, stream-format=byte-stream");
const IDR = Uint8Array.of(0x65, 0x88, 1);

test("moves the parameter sets of Annex B into the record that FFmpeg has made of them", () => {
  const converter = new NalConverter(ANNEX_B, "avc");
  expect([converter.convert([IDR], true), converter.caps]).toEqual([undefined, undefined]);
  expect(converter.convert([Uint8Array.of(9, 0xf0), ...sps, ...pps, IDR], true)).toEqual([IDR]);
  expect(converter.caps.getBuffer("codec_data")).toEqual(record);
});

test("repeats parameter sets that came in a Buffer which has since been reused", () => {
  const converter = new NalConverter(ANNEX_B, "avc3");
  const memory = Buffer.from(buildAnnexB([...sps, ...pps, IDR]));
  converter.convert(converter.split(memory), true);
  memory.fill(0xa5);
  expect(converter.convert([IDR], true)).toEqual([...sps, ...pps, IDR]);
});

test("finds the parameter sets in caps that have a record, and in no others", () => {
  const caps = Caps.of("video/x-h264", { codec_data: record });
  expect(parameterSetsOf(caps)).toEqual({ lengthSize: 4, units: [...sps, ...pps] });
  const others = [ANNEX_B, Caps.of("video/x-av1", { codec_data: record })];
  expect(others.map(parameterSetsOf)).toEqual([undefined, undefined]);
});

test("refuses a format or caps of another codec", () => {
  expect(() => new NalConverter(ANNEX_B, "hvc1")).toThrow('video/x-h264 has no stream-format "hvc1"');
  expect(() => new NalConverter(Caps.parse("video/x-vp9"), "byte-stream")).toThrow("has no NAL units");
  expect(() => new NalConverter(ANNEX_B, "avc").configure(Caps.parse("video/x-h265"))).toThrow("cannot go on as");
});
