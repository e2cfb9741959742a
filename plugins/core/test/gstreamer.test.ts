import { has, run } from "@sdk/test-support";
import { describe, expect, it } from "vitest";
import { arrivals, graph, make } from "./graph.js";

describe.skipIf(!has("gst-launch-1.0"))("gives the same bytes as GStreamer", () => {
  it.each([
    "fakesrc num-buffers=3 sizetype=2 sizemax=300 filltype=4 ! queue",
    "fakesrc num-buffers=3 sizetype=fixed sizemax=300 filltype=pattern-span ! identity datarate=100",
    "fakesrc sizetype=fixed sizemax=5 filltype=pattern-span ! identity eos-after=4",
    "fakesrc num-buffers=9 sizetype=fixed sizemax=5 filltype=zero ! identity drop-probability=1",
    "fakesrc num-buffers=2 sizetype=fixed sizemax=5 filltype=pattern ! capsfilter caps=a/b ! tee ! funnel ! concat",
  ])("%s", async (line) => {
    const theirs = run("gst-launch-1.0", ["-q", ...line.split(" "), "!", "fdsink", "sync=false"]);
    const elements = line.split(" ! ").map((part) => {
      const [name, ...options] = part.split(" ");
      return make(name!, Object.fromEntries(options.map((option) => option.split("="))));
    });
    const sink = make("fakesink");
    const buffers = arrivals(sink);
    await graph([[...elements, sink]]).run();
    expect([0, Buffer.concat(buffers.map(({ data }) => data))]).toEqual([theirs.status, theirs.bytes]);
  });
});
