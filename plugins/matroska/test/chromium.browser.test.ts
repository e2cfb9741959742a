import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { probe } from "@sdk/media";
import { has, readPackets, registry, remuxToBytes, which } from "@sdk/test-support";
import { type Browser, chromium, type Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";

/** Records a tone and a picture that is red for a second, then blue for a second. */
const RECORD = `async (mimeType) => {
  const context = Object.assign(document.createElement("canvas"), { width: 64, height: 48 }).getContext("2d");
  const audio = new AudioContext();
  const [tone, output] = [audio.createOscillator(), audio.createMediaStreamDestination()];
  tone.connect(output);
  tone.start();
  const stream = new MediaStream([...context.canvas.captureStream().getTracks(), ...output.stream.getTracks()]);
  const recorder = new MediaRecorder(stream, { mimeType, videoKeyFrameIntervalCount: 10 });
  const parts = [];
  recorder.ondataavailable = ({ data }) => parts.push(data);
  let start = Infinity;
  recorder.onstart = () => (start = performance.now());
  recorder.start(200);
  for (let time = 0; time < 2000; time = performance.now() - start) {
    context.fillStyle = time < 1000 ? "red" : "blue";
    context.fillRect(0, 0, 64, 48);
    await new Promise((resolve) => setTimeout(resolve, 40));
  }
  await new Promise((resolve) => ((recorder.onstop = resolve), recorder.stop()));
  return [...new Uint8Array(await new Blob(parts).arrayBuffer())];
}`;

/** Seeks to near the end and back, noting the colours, then plays to the end. */
const PLAY = `async (src) => {
  const video = document.body.appendChild(Object.assign(document.createElement("video"), { src, muted: true }));
  const event = (name) => new Promise((resolve, reject) => {
    video.addEventListener(name, resolve, { once: true });
    video.onerror = () => reject(new Error(video.error.message));
  });
  await event("loadeddata");
  const { duration } = video;
  const colours = [];
  for (const time of [duration - 0.2, 0.2]) {
    video.currentTime = time;
    await event("seeked");
    const context = document.createElement("canvas").getContext("2d");
    context.drawImage(video, 0, 0);
    const [red, , blue] = context.getImageData(10, 10, 1, 1).data;
    colours.push(red > 128 ? "red" : blue > 128 ? "blue" : "other");
  }
  video.playbackRate = 4;
  await Promise.all([video.play(), event("ended")]);
  return { duration, colours, hasSound: video.webkitAudioDecodedByteCount > 0 };
}`;

describe.skipIf(!has("chromium"))("in Chromium", () => {
  let browser: Browser;
  let page: Page;
  let served: Uint8Array = new Uint8Array();
  const server = createServer((request, response) => {
    if (!request.url!.endsWith(".webm")) return void response.setHeader("content-type", "text/html").end("<body>");
    const from = Number(/\d+/.exec(request.headers.range ?? "0")![0]);
    const range = `bytes ${from}-${served.length - 1}/${served.length}`;
    response.writeHead(206, { "content-type": "video/webm", "content-range": range }).end(served.subarray(from));
  });

  beforeAll(async () => {
    await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
    browser = await chromium.launch({
      executablePath: which("chromium"),
      args: ["--autoplay-policy=no-user-gesture-required"],
    });
    page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
  }, 60_000);

  afterAll(async () => {
    await browser.close();
    server.close();
  });

  it.each(["vp8", "vp9"])("a %s recording is read, and its copy plays and seeks", async (codec) => {
    const recording = Uint8Array.from(await page.evaluate<number[]>(`(${RECORD})("video/webm;codecs=${codec},opus")`));
    const { streams, duration, warnings } = await probe(recording, { registry: await registry(), count: true });
    expect(warnings).toEqual([]);
    expect(streams.find(({ type }) => type === "video")).toMatchObject({ codec, width: 64, height: 48 });
    expect(streams.find(({ type }) => type === "audio")).toMatchObject({ codec: "opus", sampleRate: 48_000 });
    expect(duration).toBeGreaterThan(1.5e9);
    const pushed = await readPackets(recording, { chunk: 1 });
    expect(pushed.packets).toHaveLength(streams[0].packets! + streams[1].packets!);

    served = await remuxToBytes(recording, "webm");
    const played = await page.evaluate(`(${PLAY})("/${codec}.webm")`);
    expect(played).toEqual({ duration: expect.closeTo(duration! / 1e9, 0), colours: ["blue", "red"], hasSound: true });
  });
});
