import { execFileSync, spawnSync } from "node:child_process";
import { Readable, Transform, Writable } from "node:stream";
import { pipeline as pipe } from "node:stream/promises";
import { Pipeline } from "@sdk/flow";
import core from "@sdk/plugin-core";
import { Registry } from "@sdk/registry";
import type { Comparison } from "../comparison.js";
import { race } from "../race.js";

const STAGES = 10;
const BUFFERS = 1_000_000;
const NAME = `fakesrc ! identity x${STAGES} ! fakesink`;
const registry = new Registry([core]);

/** Returns how many buffers reached the sink. */
async function runOurs(): Promise<number> {
  const pipeline = new Pipeline();
  let last = pipeline.add(await registry.make("fakesrc", { numBuffers: BUFFERS }));
  for (let n = 0; n < STAGES; n++) last = last.link(pipeline.add(await registry.make("identity")));
  last.link(pipeline.add(await registry.make("fakesink")));
  await pipeline.run();
  return last.srcPads[0]!.stats.buffers;
}

async function runStreams(): Promise<number> {
  const data = new Uint8Array(0);
  let [made, taken] = [0, 0];
  const source = new Readable({ objectMode: true, read: () => void source.push(made++ < BUFFERS ? { data } : null) });
  const stages = Array.from(
    { length: STAGES },
    () => new Transform({ objectMode: true, transform: (buffer, _, done) => done(null, buffer) }),
  );
  const write = (_buffer: unknown, _encoding: string, done: () => void): void => {
    taken++;
    done();
  };
  await pipe([source, ...stages, new Writable({ objectMode: true, write })]);
  return taken;
}

/** The best time of gst-launch in nanoseconds, start-up included. */
function timeGStreamer(buffers: number): number {
  const line = `-q fakesrc num-buffers=${buffers} ! ${"identity ! ".repeat(STAGES)}fakesink`;
  const times = Array.from({ length: 3 }, () => {
    const begin = performance.now();
    execFileSync("gst-launch-1.0", line.split(" "), { timeout: 60_000 });
    return (performance.now() - begin) * 1e6;
  });
  return Math.min(...times);
}

export default async function* (): AsyncGenerator<Comparison> {
  const peers = [{ name: "Node object streams", run: runStreams, target: 2 }];
  for await (const comparison of race({ name: NAME, work: { operations: BUFFERS }, ours: runOurs, peers, rounds: 3 })) {
    yield comparison;
    if (spawnSync("gst-launch-1.0", ["--version"]).status !== 0) return;
    // GStreamer's start-up is taken off, by timing a run of one buffer.
    const theirs = (timeGStreamer(BUFFERS + 1) - timeGStreamer(1)) / BUFFERS;
    yield { ...comparison, peer: "gst-launch", theirs, target: 5 };
  }
}
