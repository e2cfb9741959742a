import * as c from "@sdk/codecs";
import { has, scratch } from "@sdk/test-support";
import { beforeAll, describe, expect, test } from "vitest";
import { parseId3v2Header } from "../src/tags/id3v2.js";
import { box, encode, hex, probe } from "./encode.js";

const folder = scratch();

function expectSound(caps, { stream }) {
  const found = [c.codecName(caps), caps.getNumber("rate"), caps.getNumber("channels")];
  expect(found).toEqual([stream.codec_name, Number(stream.sample_rate), stream.channels]);
}

const mpeg = [c.parseMpegAudioHeader, (data) => c.mpegAudioCaps(c.parseMpegAudioHeader(data)!)] as const;
const FRAMED = [
  ["one.mp3", "-ac 2 -q:a 4", ...mpeg],
  ["half.mp3", "-ar 11025", ...mpeg],
  ["two.mp2", "-ar 22050", ...mpeg],
  ["plain.aac", "-ac 6", c.parseAdtsHeader, (data) => c.adtsCaps(c.parseAdtsHeader(data)!)],
  ["six.ac3", "-ac 6", c.parseAc3Header, c.ac3Caps],
  ["two.eac3", "-ac 2 -ar 32000", c.parseAc3Header, c.ac3Caps],
  ["six.dts", "-ac 6 -strict -2", c.parseDtsHeader, (data) => c.dtsCaps(c.parseDtsHeader(data)!)],
] as const;
const WAVES = ["pcm_u8", "pcm_s16le -ac 6", "pcm_s24le", "pcm_f32le -ac 2", "pcm_mulaw", "adpcm_ms", "adpcm_ima_wav"];

describe.skipIf(!has("ffmpeg", "ffprobe"))("audio that FFmpeg wrote", () => {
  beforeAll(() => {
    encode(folder, "aevalsrc=random(0)*lt(mod(t\\,0.1)\\,0.01):d=0.3", {
      ...Object.fromEntries(FRAMED.map(([name, options]) => [name, options])),
      ...Object.fromEntries(WAVES.map((codec, i) => [`${i}.wav`, `-c:a ${codec}`])),
      "pce.m4a": "-channel_layout 6.1",
      "pce.aac": "-channel_layout 6.1",
      "plain.m4a": "-ac 6",
      "a.latm": "-ac 6 -c:a aac",
      "ac3.mp4": "-ac 6 -c:a ac3",
      "eac3.mp4": "-ac 6 -c:a eac3",
      "opus.mp4": "-ac 6 -c:a libopus -frame_duration 60 -strict -2",
      "alac.m4a": "-c:a alac",
      "vorbis.ogg": "-ac 2 -c:a libvorbis",
      "a.spx": "-ar 16000",
      "a.flac": "-ac 2 -ar 11025 -frame_size 20",
    });
  }, 60_000);

  test.each(FRAMED)("%s has FFmpeg's frames", (name, _, parse, capsOf) => {
    const read = probe(folder, name, "-show_frames", "-flags2", "skip_manual");
    expectSound(capsOf(read.packets[0].data), read);
    expect(read.packets.map(({ data }) => parse(data)?.size)).toEqual(read.packets.map(({ data }) => data.length));
    expect(parse(read.packets[0].data)?.samples).toBe(read.frames[0].nb_samples);
    if (name !== "one.mp3") return;
    const vbr = c.parseVbrHeader(read.file.subarray(parseId3v2Header(read.file)!.size))!;
    expect(vbr).toMatchObject({ kind: "Xing", frames: read.packets.length, delay: 576 });
    expect(vbr.frames! * 1152 - vbr.delay! - vbr.padding!).toBe(0.3 * 44100);
    expect(c.parseVbrHeader(read.packets[0].data)).toBeUndefined();
  });

  test.each(["plain", "pce"])("AAC (%s) goes between raw and ADTS as in FFmpeg", (name) => {
    const [raw, adts] = [probe(folder, `${name}.m4a`), probe(folder, `${name}.aac`)];
    expectSound(c.aacCaps(raw.extradata), raw);
    const config = c.parseAudioSpecificConfig(raw.extradata);
    const header = c.buildAdtsHeader(config, raw.packets[0].data.length);
    expect(header).toEqual(adts.packets[0].data.subarray(0, header.length));
    // FFmpeg's encoder adds 3 bytes that say there is no SBR.
    expect(c.adtsAudioSpecificConfig(adts.packets[0].data)).toEqual(raw.extradata.subarray(0, -3));
  });

  test("LOAS holds the packets that MP4 does", () => {
    const read = probe(folder, "a.latm");
    const mux = c.parseStreamMuxConfig(read.packets[0].data)!;
    expectSound(c.loasCaps(mux), read);
    expect(c.parseLoasHeader(read.file)?.size).toBe(read.packets[0].data.length);
    expect(read.packets.flatMap(({ data }) => c.loasPayloads(data, mux))).toEqual(
      probe(folder, "plain.m4a").packets.map(({ data }) => data),
    );
  });

  test.each([
    ["ac3.mp4", "dac3", c.buildDac3, c.parseDac3],
    ["eac3.mp4", "dec3", c.buildDec3, c.parseDec3],
  ])("%s has the %s box that its first packet gives", (name, type, build, parse) => {
    const { file, packets } = probe(folder, name);
    expect(build(packets[0].data).subarray(2)).toEqual(box(file, type).subarray(2));
    expect(parse(box(file, type))).toMatchObject({ sampleRate: 44100, channels: 6 });
    expect(parse(build(packets[0].data)).bitrate).toBeCloseTo(parse(box(file, type)).bitrate, -3.5);
  });

  test("Opus goes between OpusHead and dOps as in FFmpeg", () => {
    const read = probe(folder, "opus.mp4");
    const head = c.parseDops(box(read.file, "dOps"));
    expect(c.buildOpusHead({ channels: 6, preSkip: head.preSkip }).subarray(9)).toEqual(read.extradata.subarray(9));
    expect(c.buildDops(c.parseOpusHead(read.extradata))).toEqual(box(read.file, "dOps"));
    expectSound(c.opusCaps(read.extradata), read);
    expect(c.opusPacketSamples(read.packets[1].data)).toBe(2880);
  });

  test("Vorbis packets last as long as FFmpeg decodes them to", () => {
    const read = probe(folder, "vorbis.ogg", "-show_frames");
    const headers = c.parseXiphLacing(read.extradata);
    expectSound(c.vorbisCaps(headers), read);
    expect(c.decoderConfig(c.vorbisCaps(headers))?.description).toEqual(read.extradata);
    const sizes = read.packets.map(({ data }) => c.vorbisBlockSize(data, c.parseVorbisModes(headers)));
    expect(new Set(sizes).size).toBe(2);
    const samples = sizes.slice(1, -1).map((size, i) => (size + sizes[i]) / 4);
    expect(samples).toEqual(read.frames.slice(0, samples.length).map((frame) => frame.nb_samples));
  });

  test("FLAC's metadata, frame headers and checksums agree with FFmpeg", () => {
    const read = probe(folder, "a.flac");
    const blocks = c.parseFlacBlocks(read.file);
    const caps = c.flacCaps(blocks);
    expectSound(caps, read);
    expect(c.flacBlocks(caps).map(({ type }) => type)).toEqual([0, 4]);
    const info = c.parseFlacStreamInfo(blocks[0].data);
    expect(info.totalSamples).toBe(read.stream.duration_ts);
    expect(c.buildFlacStreamInfo(info)).toEqual(read.extradata);
    expect(c.decoderConfig(caps)?.description?.subarray(8)).toEqual(read.extradata);
    expect(read.packets.map(({ data }) => c.parseFlacFrameHeader(data))).toMatchObject(
      read.packets.map(({ duration }, number) => ({ number, samples: duration, sampleRate: 11025, channels: 2 })),
    );
    expect(new Set(read.packets.map(({ data }) => c.flacCrc16(data)))).toEqual(new Set([0]));
  });

  test("ALAC and Speex headers give FFmpeg's reading", () => {
    const [alac, speex] = [probe(folder, "alac.m4a"), probe(folder, "a.spx")];
    for (const skip of [0, 8, 12])
      expect(c.alacCaps(alac.extradata.subarray(skip)).getBuffer("codec_data")).toEqual(alac.extradata);
    expectSound(c.alacCaps(alac.extradata), alac);
    expectSound(c.speexCaps([speex.extradata]), speex);
    expect(c.parseSpeexHeader(speex.extradata).samples).toBe(speex.packets[1].duration);
  });

  test.each(WAVES)("the wave format of %s survives caps", (codec) => {
    const read = probe(folder, `${WAVES.indexOf(codec)}.wav`);
    const chunk = read.file.subarray(20, 20 + read.file[16]);
    const caps = c.waveFormatCaps(c.parseWaveFormat(chunk));
    expectSound(caps, read);
    expect(c.buildWaveFormat(c.waveFormat(caps)!)).toEqual(chunk);
  });
});

test.each([
  ["2b 92 08 00", "mp4a.40.5", 44100, 2],
  ["eb 09 88 00", "mp4a.40.29", 48000, 2],
  ["13 90 56 e5 a0", "mp4a.40.5", 44100, 2],
  ["13 88 56 e5 a5 48 80", "mp4a.40.29", 44100, 2],
])("the HE-AAC configuration %s is %s", (bytes, codec, sampleRate, numberOfChannels) => {
  expect(c.decoderConfig(c.aacCaps(hex(bytes)))).toMatchObject({ codec, sampleRate, numberOfChannels });
  const config = c.parseAudioSpecificConfig(hex(bytes));
  expect(config.samples).toBe(2048);
  expect(c.parseAudioSpecificConfig(c.buildAudioSpecificConfig(config))).toEqual(config);
});

test("a dependent E-AC-3 substream with rear surrounds makes 7.1", () => {
  const packet = hex("0b77 0007 3f 80 00000000000000000000  0b77 4007 3a 80 11a0 0000000000000000");
  expect(c.ac3Caps(packet).getNumber("channels")).toBe(8);
  expect(c.buildDec3(packet).subarray(2)).toEqual(hex("20 0f 02 02"));
  expect(c.parseDec3(c.buildDec3(packet)).channels).toBe(8);
});

test("an AMR frame at 12.2 kbit/s has 32 bytes, and a wideband one at 23.85 has 61", () => {
  expect([c.parseAmrHeader(hex("3c"))?.size, c.parseAmrHeader(hex("44"), 0, true)?.size]).toEqual([32, 61]);
});

test("an AAC configuration that lacks the core coder delay it announces is read", () => {
  expect(c.parseAudioSpecificConfig(hex("12 12"))).toMatchObject({ sampleRate: 44100, channels: 2 });
});
