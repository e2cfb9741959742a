import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { BaseSink } from "@sdk/base-elements";
import { ffmpeg, has, root, run, scratch, which } from "@sdk/test-support";
import { buildSync } from "esbuild";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";

declare const kit: typeof import("./page.js").kit;

describe.skipIf(!has("chromium", "ffmpeg", "ffprobe"))("in Chromium", () => {
  const folder = scratch();
  const sample = join(root, "samples/sample.mp4");
  let browser: Browser;
  let script: string;
  beforeAll(async () => {
    script = buildSync({
      entryPoints: [join(import.meta.dirname, "page.ts")],
      bundle: true,
      write: false,
      logLevel: "error",
    }).outputFiles[0]!.text;
    const args = ["--autoplay-policy=no-user-gesture-required"];
    browser = await chromium.launch({ executablePath: which("chromium"), args });
  });
  afterAll(() => browser?.close());

  const make = (name: string, options: string) => {
    ffmpeg(...options.split(" "), join(folder, name));
    return join(folder, name);
  };

  /** The sample, with the start of some of its video packets overwritten. */
  function damage(chosen: (index: number) => boolean) {
    const args = "-v error -select_streams v -show_entries packet=pos -of json".split(" ");
    const { packets } = JSON.parse(run("ffprobe", [...args, sample]).stdout) as { packets: { pos: string }[] };
    const bytes = readFileSync(sample);
    for (const [n, { pos }] of packets.entries()) if (chosen(n)) bytes.fill(0xff, Number(pos), Number(pos) + 8);
    writeFileSync(join(folder, "damaged.mp4"), bytes);
    return join(folder, "damaged.mp4");
  }

  /** Runs `work` in a page that has `file`, and checks afterwards that every frame was closed exactly once. */
  async function inPage<T>(file: string, work: () => Promise<T>): Promise<T> {
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    await page.route("**/*", (route) =>
      route.fulfill(route.request().url().endsWith("/file") ? { path: file } : { contentType: "text/html", body: "" }),
    );
    await page.goto("https://player.test/");
    await page.addScriptTag({ content: script });
    const result = await page.evaluate(work);
    const { made, closed, closedTwice } = await page.evaluate(() => kit.frames);
    expect({ closed, closedTwice }).toEqual({ closed: made, closedTwice: 0 });
    return result;
  }

  it("decodes every frame in order, with few open at once", async () => {
    const { drawn, frames } = await inPage(sample, async () => {
      await (await kit.launch("! webvideodec ! canvassink sync=false")).run();
      return { drawn: kit.drawn, frames: kit.frames };
    });
    // The first frame is drawn once more, as the preroll.
    expect(drawn.slice(1).map(({ time }) => time)).toEqual(Array.from({ length: 150 }, (_, n) => n * 40));
    expect(frames.mostOpen).toBeLessThan(25);
  });

  it("decodes FLAC to the samples that FFmpeg gives", async () => {
    const file = make("flac.mkv", "-f lavfi -i aevalsrc=sin(900*t)|cos(2000*t)/2:d=0.3 -sample_fmt s16 -c:a flac");
    const samples = await inPage(file, async () => {
      const pipeline = await kit.launch("! webaudiodec ! blobsink name=out");
      await pipeline.run();
      return [...new Float32Array(await (pipeline.getByName("out") as unknown as { blob: Blob }).blob.arrayBuffer())];
    });
    const expected = new Float32Array(Uint8Array.from(ffmpeg("-i", file, "-f", "f32le", "-").bytes).buffer);
    expect(samples).toHaveLength(expected.length);
    expect(Math.max(...samples.map((value, n) => Math.abs(value - expected[n]!)))).toBeLessThan(1e-4);
  });

  it("keeps a gap in the sound", async () => {
    const file = make("gap.mkv", "-f lavfi -i sine=d=2 -af asetpts=PTS+gte(T\\,1)*3/TB -c:a aac");
    const end = await inPage(file, async () => {
      const pipeline = await kit.launch("! webaudiodec ! fakesink name=out");
      let last = 0;
      pipeline.getByName("out")!.sinkPads[0]!.addProbe({ buffer: ({ pts }) => void (last = pts!) });
      await pipeline.run();
      return last / 1e9;
    });
    expect(end).toBeCloseTo(5, 0);
  });

  it("lands on the frame of the last of many seeks, and stops in the middle", async () => {
    const { landed, made } = await inPage(sample, async () => {
      const pipeline = await kit.launch(
        "! queue ! webvideodec ! canvassink file. ! queue ! webaudiodec ! webaudiosink",
      );
      await pipeline.setState("playing");
      for (let n = 0; n < 20; n++) {
        const seek = pipeline.seek({ start: ((n * 7) % 11) * 0.43e9 });
        await (n % 3 ? new Promise((resolve) => setTimeout(resolve, n)) : seek);
      }
      await pipeline.setState("paused");
      await pipeline.seek({ start: 3.5e9 });
      const landed = kit.drawn.at(-1)!.time;
      await pipeline.setState("null");
      return { landed, made: kit.frames.made };
    });
    expect(landed).toBe(3480);
    expect(made).toBeGreaterThan(100);
  });

  it("is at the target of a seek while a sink has nothing from there", async () => {
    const positions = await inPage(sample, async () => {
      const pipeline = await kit.launch(
        "! queue ! webvideodec ! canvassink file. ! queue ! webaudiodec ! webaudiosink async=false",
      );
      pipeline.getByName("webaudiosink0")!.sinkPads[0]!.addProbe({ buffer: () => "drop" });
      await pipeline.setState("paused");
      const found = [];
      for (const start of [1.5e9, 6.5e9]) found.push(await pipeline.seek({ start }).then(() => pipeline.position));
      await pipeline.setState("null");
      return found;
    });
    expect(positions).toEqual([1.5e9, 6.5e9]);
  });

  it("drops late frames, and skips to a key frame when far behind", async () => {
    const { stats, made } = await inPage(sample, async () => {
      const pipeline = await kit.launch("! webvideodec ! canvassink");
      await pipeline.setState("playing");
      // The page is kept busy, as by a slow script.
      for (const end = performance.now() + 3500; performance.now() < end; );
      await pipeline.run();
      return { stats: (pipeline.getByName("canvassink0") as BaseSink).stats, made: kit.frames.made };
    });
    expect(stats.dropped).toBeGreaterThan(0);
    expect(made).toBeLessThan(150);
    expect(stats.rendered + stats.dropped).toBe(made);
  });

  it("keeps sound in step with the picture, and silences it on pause", async () => {
    const { drawn, sounds, allStopped } = await inPage(sample, async () => {
      const pipeline = await kit.launch(
        "! queue ! webvideodec ! canvassink file. ! queue ! webaudiodec ! webaudiosink",
      );
      await pipeline.setState("playing");
      await kit.until(() => kit.sounds.length > 10);
      await pipeline.setState("paused");
      const allStopped = kit.sounds.slice(-5).every(({ stopped }) => stopped);
      await pipeline.seek({ start: 3e9 });
      kit.drawn.length = kit.sounds.length = 0;
      await pipeline.run();
      const sounds = kit.sounds.map(({ heard, at, audio }) => ({ heard, at, length: audio.duration }));
      return { drawn: kit.drawn, sounds, allStopped };
    });
    expect(allStopped).toBe(true);
    // Each gives the page's time at which the stream's time was zero. A frame can only be late, so the least counts.
    const picture = Math.min(...drawn.map(({ time, seen }) => seen - time));
    const sound = sounds.at(-1)!.heard + sounds.at(-1)!.length * 1000 - 6016;
    expect(Math.abs(picture - sound)).toBeLessThan(100);
    const joined = sounds.slice(1).filter(({ at }, n) => Math.abs(at - sounds[n]!.at - sounds[n]!.length) < 1e-6);
    expect(joined.length).toBeGreaterThan(sounds.length * 0.75);
  });

  it.each(["u8", "s16be", "s24le", "s32le", "f32be", "f64le"])("plays %s PCM with no decoder", async (format) => {
    const file = make(`${format}.mov`, `-f lavfi -i aevalsrc=0.5|-0.25:d=20:s=8000 -c:a pcm_${format}`);
    const levels = await inPage(file, async () => {
      const pipeline = await kit.launch("! webaudiosink");
      await pipeline.setState("playing");
      await kit.until(() => kit.sounds.length > 0);
      await pipeline.setState("null");
      return [0, 1].map((channel) => kit.sounds[0]!.audio.getChannelData(channel).at(-1));
    });
    expect(levels).toEqual([0.5, -0.25]);
  });

  it.each([90, 180, 270])("shows wide pixels turned by %i degrees as FFmpeg does", async (degrees) => {
    const plain = make("plain.mp4", "-f lavfi -i color=s=64x64:d=0.1,drawbox=0:0:32:32:white:fill,setsar=2");
    const file = make("turned.mp4", `-i ${plain} -c copy -metadata:s:v rotate=${degrees}`);
    const shown = await inPage(file, async () => {
      await (await kit.launch("! webvideodec ! canvassink")).run();
      const { width, height } = kit.context.canvas;
      const bright = (n: number) =>
        kit.context.getImageData(n & 1 ? width - 4 : 4, n & 2 ? height - 4 : 4, 1, 1).data[0]! > 128;
      return { size: [width, height], corner: [0, 1, 2, 3].findIndex(bright) };
    });
    const { bytes } = ffmpeg(
      "-i",
      file,
      ..."-frames 1 -vf scale=2:2:flags=area -pix_fmt gray -f rawvideo -".split(" "),
    );
    expect(shown).toEqual({
      size: degrees === 180 ? [128, 64] : [64, 128],
      corner: bytes.findIndex((level) => level > 128),
    });
  });

  it("steps over a damaged packet with a warning", async () => {
    const { last, warnings } = await inPage(
      damage((n) => n === 30),
      async () => {
        const pipeline = await kit.launch("! webvideodec ! canvassink sync=false");
        await pipeline.run();
        return { last: kit.drawn.at(-1)!.time, warnings: pipeline.warnings.map(({ message }) => message) };
      },
    );
    expect(last).toBe(5960);
    expect(warnings).toEqual([expect.stringContaining("skipping to a key frame")]);
  });

  it("fails when not one packet decodes, unless the stream is optional", async () => {
    const outcomes = await inPage(
      damage(() => true),
      async () => {
        const results = [];
        for (const optional of [false, true]) {
          const pipeline = await kit.launch(`! webvideodec optional=${optional} ! fakesink`);
          results.push(
            await pipeline.run().then(
              () => pipeline.warnings.length,
              ({ code }) => code as string,
            ),
          );
        }
        return results;
      },
    );
    expect(outcomes).toEqual(["malformed", 1]);
  });

  it("fails with unsupported for a codec that the browser lacks", async () => {
    const failure = await inPage(make("ac3.mkv", "-f lavfi -i sine=d=0.2 -c:a ac3"), async () =>
      (await kit.launch("! webaudiodec ! fakesink")).run().catch(({ code, message }) => `${code}: ${message}`),
    );
    expect(failure).toBe("unsupported: this browser cannot decode ac3");
  });

  it("explains that frames cannot wait in a queue", async () => {
    const failure = await inPage(sample, async () =>
      (await kit.launch("! webvideodec ! queue ! canvassink")).run().catch(({ message }) => message as string),
    );
    expect(failure).toContain("put the queue before the decoder");
  });
});
