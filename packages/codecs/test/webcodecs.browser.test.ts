import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as c from "@sdk/codecs";
import { has, scratch, which } from "@sdk/test-support";
import { type Browser, chromium, type Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { box, encode, probe } from "./encode.js";

const folder = scratch();
const CASES = [
  ["h264.mp4", "-c:v libx264", (read) => c.h264Caps(read.extradata)],
  ["av1.mp4", "-c:v libaom-av1 -cpu-used 8 -color_range pc", (read) => c.av1Caps(box(read.file, "av1C"))],
  ["vp9.mp4", "-c:v libvpx-vp9 -colorspace smpte170m", (read) => c.vp9Caps(box(read.file, "vpcC"))],
  ["vp8.ivf", "-c:v libvpx", () => c.vp8Caps()],
  ["aac.m4a", "", (read) => c.aacCaps(read.extradata)],
  ["adts.aac", "", (read) => c.adtsCaps(c.parseAdtsHeader(read.file)!)],
  ["a.mp3", "", (read) => c.mpegAudioCaps(c.parseMpegAudioHeader(read.packets[0].data)!)],
  ["a.opus", "-ac 6", (read) => c.opusCaps(read.extradata)],
  ["a.ogg", "", (read) => c.vorbisCaps(c.parseXiphLacing(read.extradata))],
  ["a.flac", "", (read) => c.flacCaps(c.parseFlacBlocks(read.file))],
  ["a.wav", "", (read) => c.waveFormatCaps(c.parseWaveFormat(read.file.subarray(20, 36)))],
] as const;

/** Runs in the page, and counts what is decoded. */
async function decode({ config, packets }) {
  const [Decoder, Chunk] = config.sampleRate ? [AudioDecoder, EncodedAudioChunk] : [VideoDecoder, EncodedVideoChunk];
  let count = 0;
  const output = (decoded) => {
    count++;
    decoded.close();
  };
  const decoder = new Decoder({ output, error: console.error });
  decoder.configure(config);
  for (const [i, { data, key }] of packets.entries())
    decoder.decode(new Chunk({ data, type: key ? "key" : "delta", timestamp: i * 40_000 }));
  await decoder.flush();
  return count;
}

describe.skipIf(!has("ffmpeg", "ffprobe", "chromium"))("Chromium", () => {
  let browser: Browser;
  let page: Page;
  beforeAll(async () => {
    const outputs = CASES.map(([name, options]) => [name, options]);
    encode(folder, "testsrc2=s=64x64:d=0.2", Object.fromEntries(outputs.slice(0, 4)));
    encode(folder, "sine=d=0.3", Object.fromEntries(outputs.slice(4)));
    // WebCodecs needs a secure context, which a file is and a blank page is not.
    writeFileSync(join(folder, "page.html"), "");
    browser = await chromium.launch({ executablePath: which("chromium") });
    page = await browser.newPage();
    await page.goto(pathToFileURL(join(folder, "page.html")).href);
  });
  afterAll(() => browser?.close());

  test.each(CASES)("decodes %s with its decoderConfig", async (name, _, capsOf) => {
    const read = probe(folder, name);
    const count = await page.evaluate(decode, { config: c.decoderConfig(capsOf(read)), packets: read.packets });
    // The first Vorbis packet decodes to nothing.
    expect(count).toBe(read.packets.length - (name === "a.ogg" ? 1 : 0));
  });
});
