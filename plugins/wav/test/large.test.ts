import { Caps } from "@sdk/caps";
import { Element, MediaBuffer, Pipeline } from "@sdk/flow";
import { registry } from "@sdk/test-support";
import { expect, test } from "vitest";

/** Counts the bytes of a file, and keeps only the last rewrite. */
class HeaderSink extends Element {
  static readonly definition = {
    name: "headersink",
    class: "Sink",
    description: "Keeps a header",
    pads: { sink: "ANY" },
  };
  size = 0;
  header = Buffer.alloc(0);

  constructor(canInsert: boolean) {
    super();
    const { handlers } = this.sinkPads[0]!;
    handlers.chain = ({ size }) => void (this.size += size);
    handlers.query = (query) => {
      if (query.type === "rewrite") query.result = canInsert || !query.insert;
      else this.sinkPads[0]!.queryDefault(query);
    };
    handlers.event = (event) => {
      if (event.type === "eos") this.setFinished(true);
      if (event.type !== "rewrite") return;
      if (event.insert) this.size += event.data.length;
      else this.header = Buffer.from(event.data);
    };
  }
}

const BYTES = 4100 * 2 ** 20;

async function writeInto(sink: HeaderSink) {
  const plugins = await registry();
  const caps = Caps.parse("audio/x-raw, format=S16LE, layout=interleaved, rate=48000, channels=2");
  const pipeline = new Pipeline();
  const source = pipeline.add(await plugins.make("appsrc", { caps, format: "time", maxBytes: 0 }));
  const muxer = pipeline.add(await plugins.make("wavenc"));
  source.link(muxer);
  muxer.link(pipeline.add(sink));
  const feed = source as unknown as { push(buffer: MediaBuffer): Promise<boolean>; end(): void };
  const block = new Uint8Array(2 ** 20);
  for (let done = 0; done < BYTES; done += block.length) await feed.push(new MediaBuffer(block));
  feed.end();
  await pipeline.run();
  return sink;
}

test("a file that passes 4 GB becomes RF64", async () => {
  const { header, size } = await writeInto(new HeaderSink(true));
  expect(header.toString("latin1")).toMatch(/^RF64ÿÿÿÿWAVEds64.*dataÿÿÿÿ$/s);
  expect([20, 28, 36].map((at) => Number(header.readBigUInt64LE(at)))).toEqual([size - 8, BYTES, BYTES / 4]);
});

test("an output that cannot grow at the front names the way out", async () => {
  await expect(writeInto(new HeaderSink(false))).rejects.toThrow("rf64=true");
});
