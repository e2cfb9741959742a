import { Pipeline } from "@sdk/flow";
import core from "@sdk/plugin-core";
import { Registry } from "@sdk/registry";
import { expect, test } from "vitest";

test("an element that overflows the stack fails the run, however deep the pipeline's own calls were", async () => {
  const registry = new Registry([core]);
  const pipeline = new Pipeline();
  const identity = pipeline.add(await registry.make("identity"));
  pipeline
    .add(await registry.make("fakesrc"))
    .link(identity)
    .link(pipeline.add(await registry.make("fakesink")));
  identity.srcPads[0].addProbe({ buffer: (buffer) => void identity.sinkPads[0].peer.push(buffer) });
  await expect(pipeline.run()).rejects.toMatchObject({
    code: "internal",
    message: expect.stringContaining("call stack"),
  });
});
