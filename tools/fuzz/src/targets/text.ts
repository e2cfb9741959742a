import { Caps, CapsSyntaxError } from "@sdk/caps";
import { parseLaunch, pipelineGraph, toDot } from "@sdk/media";
import { type Plugin, Registry } from "@sdk/registry";
import { parseManifest } from "@sdk/registry/node";
import { mutateJson, mutateText } from "../mutate-text.js";
import type { Target } from "./target.js";

const CAPS = [
  "video/x-raw(memory:GLMemory), width=(int)[ 16, 4096, 2 ], framerate=(fraction)[ 0/1, 60/1 ], format={ I420, NV12 }",
  'audio/x-raw, rate=44100, channel-mask=(bitmask)0x3, gain=(double)[ 0.5, 2 ], title=(string)"a \\"b\\" \\303\\251"',
  "video/x-h264, codec_data=(buffer)0164001f, streamheader=(buffer)< 01, 02 >, parsed=(boolean)true; image/png",
  "a/b, big=(gint64)9007199254740993, matrix=< < 1, 2 >, < 3, 4 > >, sizes={ [ 1, 5 ], 7, [ 9, 99, 3 ] }",
];

const LINES = [
  "fakesrc num-buffers=3 ! identity name=i ! queue max-size-buffers=2 ! fakesink sync=false",
  "audiotestsrc wave=sine freq=440 ! audio/x-raw, rate=(int)8000, channels={ 1, 2 } ! volume volume=0.5 ! fakesink",
  "fakesrc ! tee name=t t. ! queue ! fakesink t.src_1 ! ( name=inner queue ! identity ) ! fakesink",
  "fakesrc ! qtdemux name=d matroskamux name=m ! fakesink d.video_0 ! h264parse ! m.video_0 d. : m.",
  "fakesrc ! parsebin start=5 ! capsfilter caps=\"audio/mpeg; video/x-h264\" ! 'funnel' ! bin.( fakesink name=a\\ b )",
];

/** Parses caps. If they parse, they must survive the set operations and a round trip through text. */
export const caps: Target = (random, { registry }) => {
  const templates = registry.elements.flatMap(({ padTemplates }) => padTemplates.map((template) => template.caps));
  const original = random.pick(random.oneIn(3) ? templates : CAPS);
  const text = mutateText(original, CAPS, random);
  return {
    label: "caps",
    input: Buffer.from(text),
    codes: [],
    run(): void {
      let parsed: Caps;
      try {
        parsed = Caps.parse(text);
      } catch (error) {
        if (error instanceof CapsSyntaxError) return;
        throw error;
      }
      const other = Caps.parse(original);
      const common = parsed.intersect(other);
      parsed.isSubsetOf(other.union(common));
      if (!common.isEmpty && !common.isAny) common.fixate();
      Caps.parse(parsed.toString());
    },
  };
};

/** Leaves out every element that can reach a file, a descriptor or a URL. */
function harmless(plugin: Plugin): Plugin {
  const elements = plugin.manifest.elements?.filter(({ protocols }) => !protocols);
  return { ...plugin, manifest: { ...plugin.manifest, elements } };
}

/** Builds and draws a pipeline, and never runs it. */
export const launch: Target = (random, { registry }) => {
  const text = mutateText(random.pick(LINES), [...LINES, ...CAPS], random);
  const asWords = random.oneIn(4);
  return {
    label: asWords ? "launch words" : "launch text",
    input: Buffer.from(text),
    codes: ["usage", "not-negotiated"],
    async run(): Promise<void> {
      const options = { registry: new Registry(registry.plugins.map(harmless)) };
      const pipeline = await parseLaunch(asWords ? text.split(" ") : text, options);
      toDot(pipelineGraph(pipeline));
    },
  };
};

/** Checks a manifest. If it passes, a registry must be able to search with it. It is given no code to load. */
export const manifest: Target = (random, { registry }) => {
  const { elements = [], typefinders = [], ...rest } = random.pick(registry.plugins).manifest;
  const some = <T>(items: readonly T[]): T[] => items.slice(random.below(items.length)).slice(0, 2);
  const text = mutateJson({ ...rest, elements: some(elements), typefinders: some(typefinders) }, random);
  const start = typefinders.length > 0 ? text.match(/(?<="hex":")\w+/)?.[0] : undefined;
  return {
    label: `manifest of ${rest.name}`,
    input: Buffer.from(text),
    codes: ["malformed"],
    async run(): Promise<void> {
      const made = new Registry([{ manifest: await parseManifest(JSON.parse(text)) }]);
      made.findElements({ accepts: Caps.any(), produces: Caps.any() });
      made.findElements({ class: "Muxer", extension: "mp4" });
      made.findElements({ protocol: "constructor" });
      await made.detector.find(Buffer.from((start ?? "").padEnd(200, "0"), "hex"), { extension: "mp4" });
    },
  };
};
