import { createServer } from "node:http";
import { join } from "node:path";
import { probe } from "@sdk/media";
import { has, registry, remuxToBytes, scratch, which } from "@sdk/test-support";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { encode, H264, TONE } from "./fixtures.js";

/** Red for two seconds, then blue, so that a picture tells where playing is. */
const PICTURES = "-f lavfi -i color=red:s=128x96:r=25,drawbox=c=blue:t=fill:enable='gte(t,2)'";
const CODECS = {
  "H.264 and AAC": `${H264} -c:a aac`,
  "VP9 and Opus": "-c:v libvpx-vp9 -deadline realtime -g 10 -c:a libopus",
};

/** Runs in the page. With a `type`, the file goes through Media Source Extensions in small pieces. */
async function watch(type) {
  const video = document.body.appendChild(document.createElement("video"));
  const once = (target, event) =>
    new Promise((resolve, reject) => {
      target.addEventListener(event, resolve, { once: true });
      video.addEventListener("error", () => reject(new Error(video.error.message)));
    });
  video.muted = true;
  const loaded = once(video, "loadeddata");
  if (type) {
    const source = new MediaSource();
    video.src = URL.createObjectURL(source);
    await once(source, "sourceopen");
    const buffer = source.addSourceBuffer(type);
    const bytes = await (await fetch("/movie")).arrayBuffer();
    for (let at = 0; at < bytes.byteLength; at += 5000) {
      buffer.appendBuffer(bytes.slice(at, at + 5000));
      await once(buffer, "updateend");
    }
    source.endOfStream();
  } else video.src = "/movie";
  await loaded;

  const canvas = new OffscreenCanvas(1, 1).getContext("2d");
  const colours = [];
  for (const time of [2.02, 1.98, 3.5]) {
    const shown = new Promise((resolve) => {
      const check = (_, { mediaTime }) =>
        Math.abs(mediaTime - time) < 0.2 ? resolve(mediaTime) : video.requestVideoFrameCallback(check);
      video.requestVideoFrameCallback(check);
    });
    video.currentTime = time;
    await Promise.all([once(video, "seeked"), shown]);
    canvas.drawImage(video, 0, 0, 1, 1);
    const [red, , blue] = canvas.getImageData(0, 0, 1, 1).data;
    colours.push(red > blue ? "red" : "blue");
  }
  await Promise.all([once(video, "ended"), video.play()]);
  return {
    colours,
    duration: video.duration,
    ranges: video.buffered.length,
    hasSound: video.webkitAudioDecodedByteCount > 0,
  };
}

describe.skipIf(!has("ffmpeg", "chromium"))("in Chromium", () => {
  const folder = scratch();
  let movie = new Uint8Array();
  let browser;
  const server = createServer(({ url, headers }, response) => {
    if (url !== "/movie") return void response.writeHead(200, { "content-type": "text/html" }).end("<body>");
    const from = Number(/\d+/.exec(headers.range ?? "0")[0]);
    const range = `bytes ${from}-${movie.length - 1}/${movie.length}`;
    response.writeHead(206, {
      "content-range": range,
      "content-length": movie.length - from,
      "cache-control": "no-store",
    });
    response.end(movie.subarray(from));
  });
  beforeAll(async () => {
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    browser = await chromium.launch({ executablePath: which("chromium") });
  });
  afterAll(async () => {
    await browser?.close();
    server.close();
  });

  test.each([
    ["H.264 and AAC", {}, "a URL"],
    ["H.264 and AAC", { faststart: true }, "a URL"],
    ["H.264 and AAC", { fragmentDuration: 500 }, "a URL"],
    ["H.264 and AAC", { fragmentDuration: 500 }, "MSE"],
    ["VP9 and Opus", {}, "a URL"],
    ["VP9 and Opus", { fragmentDuration: 500 }, "MSE"],
  ])("%s with %j seeks to the frame and plays to the end, from %s", async (codecs, muxer, how) => {
    movie = await remuxToBytes(
      encode(join(folder, "source.mp4"), `${PICTURES} ${TONE} -t 4 ${CODECS[codecs]}`),
      "mp4",
      { muxer },
    );
    const { streams } = await probe(movie, { registry: await registry() });
    const type = `video/mp4; codecs="${streams.map(({ codecString }) => codecString).join()}"`;
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    expect(await page.evaluate(watch, how === "MSE" ? type : undefined)).toEqual({
      colours: ["blue", "red", "blue"],
      duration: expect.closeTo(4, 0.6),
      ranges: 1,
      hasSound: true,
    });
    await page.close();
  });
});
