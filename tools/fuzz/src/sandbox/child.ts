/** The process in which cases run. */
import { writeFileSync } from "node:fs";
import { json } from "node:stream/consumers";
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { MediaError } from "@sdk/flow";
import { describeError, faultIn, type Report } from "../finding.js";
import { findPlugins } from "../plugins.js";
import { makeCase } from "../targets/cases.js";
import { watchAllocations } from "./allocations.js";
import { type Assignment, cpuTime, send } from "./protocol.js";

const { seed, seeds, plugins, only, first, end, deadline, cpuSeconds, save } = (await json(
  process.stdin,
)) as Assignment;
const material = { registry: await findPlugins(plugins), seeds };
await material.registry.detector.load();

const NEVER = 2 ** 31 - 1;
const shared = new Int32Array(new SharedArrayBuffer(8)).fill(NEVER);
new Worker(new URL("watchdog.js", import.meta.url), { workerData: shared }).unref();

const report: Report = (kind, detail) => send({ kind, detail });
const allow = watchAllocations(report);
process.on("unhandledRejection", (error) => report("unhandled", describeError(error)));
process.on("uncaughtException", (error) => report("unhandled", describeError(error)));
process.on("beforeExit", () => {
  report("hang", "it waits for something that can never happen");
  process.exit(1);
});

for (let index = first; index < end && Date.now() < deadline; index++) {
  Atomics.store(shared, 0, NEVER);
  allow(Infinity);
  const current = makeCase(seed, index, material, only);
  const { label, input, codes } = current;
  if (save) writeFileSync(save, input);
  send({ index, label });
  Atomics.store(shared, 1, index);
  Atomics.store(shared, 0, cpuTime() + cpuSeconds * 1000 * (1 + input.length / 1e6));
  allow(32_000_000 + 16 * input.length);
  let outcome = "ok";
  try {
    await current.run(report);
  } catch (error) {
    outcome = MediaError.is(error) ? error.code : "thrown";
    const fault = faultIn(error, codes);
    if (fault) report("error", fault);
  }
  // Rejections that nothing handles are announced only now.
  await setImmediate();
  send({ outcome });
}
process.exit(0);
