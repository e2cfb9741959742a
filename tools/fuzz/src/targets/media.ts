import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { defaultLimits, type Limits } from "@sdk/flow";
import { BlobOutput, type Input, type JobOptions, packets, probe, remux, type TimeRange } from "@sdk/media";
import { INPUT_CODES, type Report } from "../finding.js";
import { mutateBytes } from "../mutate-bytes.js";
import type { Random } from "../random.js";
import { LAYOUTS, type Seed } from "../seeds/seeds.js";
import type { Target } from "./target.js";

/** A packet costs at least this much of the allowance, so that a flood of empty ones counts too. */
const PACKET_COST = 32;

function inChunks(bytes: Buffer, size: number): ReadableStream<Uint8Array> {
  let at = 0;
  return new ReadableStream({
    pull(controller): void {
      for (let n = 0; n < 256 && at < bytes.length; n++, at += size) controller.enqueue(bytes.subarray(at, at + size));
      if (at >= bytes.length) controller.close();
    },
  });
}

/** Counts output, and stops the job once there is more than the input's length can account for. */
function meter(inputBytes: number, report: Report): { signal: AbortSignal; add: (bytes: number) => void } {
  const allowance = 8_000_000 + 64 * inputBytes;
  const controller = new AbortController();
  let total = 0;
  const add = (bytes: number): void => {
    total += bytes;
    if (total <= allowance) return;
    report("output", `over ${allowance} bytes came out of ${inputBytes}`);
    controller.abort();
  };
  return { signal: controller.signal, add };
}

function chooseSeed(seeds: readonly Seed[], random: Random): Seed {
  const readable = seeds.filter(({ reader }) => reader);
  if (random.oneIn(2)) return random.pick(readable);
  const chosen = random.pick([...new Set(readable.map(({ reader }) => reader))]);
  return random.pick(readable.filter(({ reader }) => reader === chosen));
}

function chooseRange(random: Random, duration = 1e9): TimeRange {
  const start = random.below(duration);
  return random.pick([{}, {}, {}, { start }, { end: start + 1 }, { start, end: start + 1 + random.below(duration) }]);
}

/** Seeds are small, so only a lowered limit brings them to the code that runs at that limit. */
function chooseLimits(random: Random): Partial<Limits> {
  return random.oneIn(5) ? { [random.pick(Object.keys(defaultLimits))]: random.small(20_000) } : {};
}

type Job = (input: Input, options: JobOptions, add: (bytes: number) => void) => Promise<unknown>;

function chooseJob(seed: Seed, random: Random, properties: (muxer: string) => string[]): [label: string, Job] {
  const range = chooseRange(random, seed.duration);
  if (random.oneIn(8)) {
    const count = random.oneIn(2);
    return [`probe, count ${count}`, (input, options) => probe(input, { ...options, count })];
  }
  if (seed.routes.length === 0 || random.oneIn(5)) {
    const read: Job = async (input, options, add) => {
      for await (const { data } of packets(input, { ...options, ...range })) add(Math.max(data.length, PACKET_COST));
    };
    return [`packets ${JSON.stringify(range)}`, read];
  }
  const { muxer: format, exclude } = random.pick(seed.routes);
  const layouts = properties(format).filter((name) => name in LAYOUTS);
  const layout = layouts[random.below(2 * layouts.length)];
  const settings = { format, exclude, ...range, muxer: layout ? { [layout]: LAYOUTS[layout] } : {} };
  const toBlob = random.oneIn(2);
  const copy: Job = async (input, options, add) => {
    const blob = new BlobOutput();
    const stream = new WritableStream<Uint8Array>({ write: (chunk): void => add(chunk.length) });
    await remux(input, toBlob ? blob : stream, { ...options, ...settings });
    add(blob.blob?.size ?? 0);
  };
  return [`remux to a ${toBlob ? "blob" : "stream"} ${JSON.stringify(settings)}`, copy];
}

/** Probes, reads or remuxes a damaged file, pulled or pushed. */
export const media: Target = (random, { registry, seeds }) => {
  const seed = chooseSeed(seeds, random);
  const { bytes, steps } = mutateBytes(readFileSync(seed.path), random);
  const chunk = random.oneIn(3) ? Math.ceil(bytes.length / (1 + random.small(500))) : 0;
  const [what, job] = chooseJob(seed, random, (name) => registry.getElement(name)!.properties.map((it) => it.name));
  const limits = chooseLimits(random);
  const how = [chunk ? `pushed by ${chunk}` : "pulled", ...Object.entries(limits).map((limit) => limit.join(" "))];
  return {
    label: `${basename(seed.path)} (${steps.join(", ")}), ${how.join(", ")}, ${what}`,
    input: bytes,
    // Damage can take away the stream or the time that a remux names.
    codes: /"start"|"exclude":\[\d/.test(what) ? [...INPUT_CODES, "usage"] : INPUT_CODES,
    async run(report): Promise<void> {
      const { signal, add } = meter(bytes.length, report);
      await job(chunk ? inChunks(bytes, chunk) : bytes, { registry, signal, limits }, add);
    },
  };
};
