import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { SECOND } from "@sdk/flow";
import { checkElement } from "@sdk/harness";
import { parseLaunch, remux } from "@sdk/media";
import { ffmpeg, has, registry, root, scratch } from "@sdk/test-support";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";

/** Gives the blocks that a pipeline's source is asked to fill, as they come. */
function watchBlocks({ children }, onRead = () => {}) {
  const { handlers } = children[0].srcPads[0];
  const read = handlers.read.bind(handlers);
  const blocks = [];
  handlers.read = (offset, length, into) => {
    if (into) blocks.push(into.buffer);
    onRead();
    return read(offset, length, into);
  };
  return blocks;
}

const expectReuse = (blocks) => expect(new Set(blocks).size).toBeLessThan(blocks.length - 3);
/** A probe stops the reuse. */
const stopReuse = ({ children }) => children.at(-1).sinkPads[0].addProbe({ buffer() {} });

// Blocks are reused only after some megabytes, which no other test's files have.
describe.skipIf(!has("ffmpeg"))("a remux that reuses its memory", () => {
  const folder = scratch();
  const SOURCES = {
    "a.mkv": "",
    "a.mp4": "",
    "fragments.mp4": "-movflags frag_keyframe+delay_moov",
    "a.ts": "",
  };

  beforeAll(() => {
    const picture = "-f lavfi -i testsrc2=s=320x240:r=25,noise=alls=30:allf=t";
    const sound = "-f lavfi -i anoisesrc=r=48000:seed=1 -f lavfi -i sine=r=48000 -map 0 -map 1 -map 2";
    const codecs = "-c:v libx264 -preset ultrafast -bf 2 -g 25 -b:v 12M -c:a:0 aac -c:a:1 ac3";
    const first = join(folder, "first.mov");
    ffmpeg(...`${picture} ${sound} -t 12 ${codecs}`.split(" "), first);
    for (const [name, options] of Object.entries(SOURCES)) {
      ffmpeg("-i", first, "-map", "0", "-c", "copy", ...options.split(" ").filter(Boolean), join(folder, name));
    }
  });

  const pictures = (path) => ffmpeg("-i", path, "-an", "-fps_mode", "passthrough", "-f", "md5", "-").stdout;

  const targets: [string, object][] = [
    ["mkv", {}],
    ["ts", {}],
    ["m2ts", {}],
    ["mp4", {}],
    ["mp4", { fragmentDuration: 1000 }],
  ];
  test.each(Object.keys(SOURCES).flatMap((name) => targets.map((target) => [name, ...target] as const)))(
    "writes from %s the same %s %j as one that goes packet by packet in new memory",
    async (name, format, muxer) => {
      const [input, fast, plain] = [name, `fast.${format}`, `plain.${format}`].map((file) => join(folder, file));
      const options = { registry: await registry(), muxer, overwrite: true };
      let blocks;
      await remux(input, fast, { ...options, onPipeline: (pipeline) => (blocks = watchBlocks(pipeline)) });
      expectReuse(blocks);

      // A lower limit stops the lists.
      await remux(input, plain, { ...options, limits: { maxQueuedBuffers: 50_000 }, onPipeline: stopReuse });
      expect(readFileSync(fast).equals(readFileSync(plain))).toBe(true);
      if (format === "ts" || name === "a.ts") expect(pictures(fast)).toBe(pictures(input));
    },
  );

  test.each(Object.keys(SOURCES))("writes the same part of %s from a server as from the file", async (name) => {
    const bytes = readFileSync(join(folder, name));
    const server = createServer(({ headers }, response) => {
      const start = Number(/\d+/.exec(headers.range ?? "0")[0]);
      response.writeHead(206, { "content-range": `bytes ${start}-${bytes.length - 1}/${bytes.length}` });
      response.end(bytes.subarray(start));
    }).listen(0, "127.0.0.1");
    onTestFinished(() => server.close().closeAllConnections());
    await once(server, "listening");

    const [fast, plain] = ["fast.mkv", "plain.mkv"].map((file) => join(folder, file));
    const options = { registry: await registry(), overwrite: true, start: 1.5 * SECOND };
    let blocks;
    const onPipeline = (pipeline) => (blocks = watchBlocks(pipeline));
    await remux(`http://127.0.0.1:${server.address().port}/${name}`, fast, { ...options, onPipeline });
    expect(blocks.length).toBeGreaterThan(8);
    await remux(join(folder, name), plain, { ...options, onPipeline: stopReuse });
    expect(readFileSync(fast).equals(readFileSync(plain))).toBe(true);
  });

  test.each([
    ["a.mkv", "matroskademux"],
    ["a.mp4", "qtdemux"],
    ["a.ts", "tsdemux"],
  ])("goes on from a seek back in %s with the right bytes", async (name, demuxer) => {
    const [input, output] = [name, "video.bin"].map((file) => join(folder, file));
    const text = `filesrc location="${input}" ! ${demuxer} name=d d.video_0 ! filesink location="${output}"`;
    const whole = await parseLaunch(text, { registry: await registry() });
    stopReuse(whole);
    await whole.run();
    const wanted = readFileSync(output);

    const sought = await parseLaunch(text, { registry: await registry() });
    let seeking: Promise<void> | undefined;
    const blocks = watchBlocks(sought, () => {
      if (blocks.length === 8) seeking ??= Promise.resolve().then(() => sought.seek({ start: 0 }));
    });
    await sought.run();
    await seeking;
    expectReuse(blocks);
    expect(blocks.length).toBeGreaterThan(wanted.length / 2 ** 20 + 3);
    expect(readFileSync(output).equals(wanted)).toBe(true);
  });

  test("leaves a pushed MP4 its index, when that came in one buffer", async () => {
    const path = join(folder, "short.mp4");
    ffmpeg("-i", join(root, "samples/sample.mp4"), ..."-t 1.5 -c copy -movflags faststart".split(" "), path);
    const make = async () => (await registry()).make("qtdemux");
    await expect(checkElement(make, { inputs: [{ data: readFileSync(path) }] })).resolves.toBeUndefined();
  });
});
