import { readFileSync } from "node:fs";
import { join } from "node:path";
import { remux } from "@sdk/media";
import { ffmpeg, has, registry, scratch } from "@sdk/test-support";
import { beforeAll, describe, expect, test } from "vitest";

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
    ["mp4", { fragmentDuration: 3000 }],
  ];
  test.each(Object.keys(SOURCES).flatMap((name) => targets.map((target) => [name, ...target] as const)))(
    "writes from %s the same %s %j as one that goes packet by packet in new memory",
    async (name, format, muxer) => {
      const [input, fast, plain] = [name, `fast.${format}`, `plain.${format}`].map((file) => join(folder, file));
      const options = { registry: await registry(), muxer, overwrite: true };
      const blocks = [];
      await remux(input, fast, {
        ...options,
        onPipeline({
          children: [
            {
              srcPads: [{ handlers }],
            },
          ],
        }) {
          const read = handlers.read.bind(handlers);
          handlers.read = (offset, length, into) => {
            if (into) blocks.push(into.buffer);
            return read(offset, length, into);
          };
        },
      });
      expect(new Set(blocks).size).toBeLessThan(blocks.length - 3);

      // A probe stops the reuse, and a lower limit stops the lists.
      await remux(input, plain, {
        ...options,
        limits: { maxQueuedBuffers: 50_000 },
        onPipeline: ({ children }) => children.at(-1).sinkPads[0].addProbe({ buffer() {} }),
      });
      expect(readFileSync(fast).equals(readFileSync(plain))).toBe(true);
      if (format === "ts" || name === "a.ts") expect(pictures(fast)).toBe(pictures(input));
    },
  );
});
