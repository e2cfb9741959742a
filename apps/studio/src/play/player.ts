import { codecName, decoderConfig } from "@sdk/codecs";
import { type ElementOptions, MediaError, Pipeline, type SrcPad, type Warning } from "@sdk/flow";
import { registry } from "../registry.js";

/** Only bytes are limited, so that a file whose streams lie far apart still plays. */
const QUEUE = { maxSizeBuffers: 0, maxSizeTime: 0, maxSizeBytes: 32_000_000 };

/** The names of the elements that turn a stream into what its sink takes, or undefined if the browser cannot. */
async function decodersFor({ caps, stream }: SrcPad): Promise<string[] | undefined> {
  if (!caps || stream?.encryption) return undefined;
  if (caps.name === "audio/x-raw") return [];
  const [best] = registry.findElements({ class: "Decoder", accepts: caps });
  const config = decoderConfig(caps);
  if (!best || !config) return undefined;
  const asked =
    "sampleRate" in config
      ? globalThis.AudioDecoder?.isConfigSupported(config)
      : globalThis.VideoDecoder?.isConfigSupported(config);
  return (await asked?.catch(() => undefined))?.supported ? [best.name] : undefined;
}

/** Makes a pipeline that plays one video and one audio stream of a file. Drive it with `setState` and `seek`. */
export async function makePlayer(
  file: Blob,
  canvas: HTMLCanvasElement,
  onWarning: (warning: Warning) => void,
): Promise<Pipeline> {
  const pipeline = new Pipeline();
  const source = pipeline.add(await registry.make("blobsrc", { blob: file }));
  const parser = source.link(pipeline.add(await registry.make("parsebin")));
  const refusals: string[] = [];

  /** Links the first stream of a type that can be decoded, trying the file's default first. */
  const plug = async (type: "video" | "audio", sink: string, options: ElementOptions): Promise<boolean> => {
    const pads = parser.srcPads.filter(({ stream }) => stream?.type === type);
    for (const pad of pads.sort((a, b) => Number(!a.stream?.default) - Number(!b.stream?.default))) {
      const decoders = await decodersFor(pad);
      if (!decoders) {
        const codec = pad.stream?.encryption ? "encrypted" : (pad.stream?.codec ?? codecName(pad.caps!) ?? "unknown");
        refusals.push(`this browser cannot decode ${codec} ${type}`);
        continue;
      }
      // The queue lets the demuxer go on feeding one sink while the other waits for the clock.
      const chain = await Promise.all([
        registry.make("queue", QUEUE),
        ...decoders.map((name) => registry.make(name, { optional: true })),
        registry.make(sink, { ...options, name: `${type}-sink` }),
      ]);
      chain.map((element) => pipeline.add(element)).reduce((from, to) => from.link(to));
      pad.link(chain[0].sinkPads[0]!);
      return true;
    }
    return false;
  };

  const stopListening = parser.on("no-more-pads", async () => {
    stopListening();
    const video = await plug("video", "canvassink", { canvas });
    // A picture does not wait for sound, which may start much later.
    const audio = await plug("audio", "webaudiosink", { async: !video });
    if (!video && !audio) throw new MediaError("unsupported", refusals.join("; ") || "it has no video or audio");
    for (const refusal of refusals) onWarning({ element: "player", message: `${refusal}, so it is left out` });
    await pipeline.startAdded();
  });
  pipeline.bus.subscribe((message) => message.type === "warning" && onWarning(message.warning));
  return pipeline;
}
