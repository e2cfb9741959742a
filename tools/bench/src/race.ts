import { deepStrictEqual } from "node:assert";
import { measure } from "mitata";
import type { Comparison } from "./comparison.js";

/** One job, done by us and by peers. Each function may be async, and all must return the same result. */
export interface Race {
  name: string;
  /** What one call does: a number of operations, reported in ns each, or of bytes, in GB/s. Left out, ms a call. */
  work?: { operations: number } | { bytes: number };
  ours: () => unknown;
  peers: { name: string; run: () => unknown; target?: number }[];
  /** How many turns each runner gets. The default is 5. */
  rounds?: number;
}

const TURN_NS = 60e6;

/** Times the runners in turns, so that a busy spell hits all alike, and compares the best time of each. */
export async function* race({ name, work, ours, peers, rounds = 5 }: Race): AsyncGenerator<Comparison> {
  const expected = await ours();
  for (const peer of peers) deepStrictEqual(await peer.run(), expected, `${name}: ${peer.name} gives another result`);

  const runners = [ours, ...peers.map((peer) => peer.run)];
  const best = runners.map(() => Infinity);
  for (let round = 0; round < rounds; round++) {
    for (const [index, run] of runners.entries()) {
      const { min } = await measure(run, { min_cpu_time: TURN_NS, min_samples: 1, warmup_samples: 0 });
      best[index] = Math.min(best[index]!, min);
    }
  }

  const unit = !work ? "ms" : "bytes" in work ? "GB/s" : "ns";
  const figures = best.map((ns) => (!work ? ns / 1e6 : "bytes" in work ? work.bytes / ns : ns / work.operations));
  for (const [index, { name: peer, target }] of peers.entries()) {
    yield { name, peer, unit, ours: figures[0]!, theirs: figures[index + 1]!, target };
  }
}
