/** A thread that ends its own process when a case runs away, which a timer on the stuck thread could not do. */
import { workerData } from "node:worker_threads";
import type { FindingKind } from "../finding.js";
import { cpuTime, send } from "./protocol.js";

const MAX_RESIDENT_BYTES = 1_500_000_000;
const MAX_WAIT_MS = 120_000;

/** The CPU time by which the current case must end, and its number. */
const shared = workerData as Int32Array;
const parent = process.ppid;
let current = -1;
let since = Date.now();

function stop(kind: FindingKind, detail: string): void {
  try {
    send({ kind, detail });
  } finally {
    process.kill(process.pid, "SIGKILL");
  }
}

setInterval(() => {
  const index = Atomics.load(shared, 1);
  if (index !== current) [current, since] = [index, Date.now()];
  if (cpuTime() > Atomics.load(shared, 0)) stop("hang", "it used up its CPU time");
  else if (Date.now() - since > MAX_WAIT_MS) stop("hang", `it has not ended after ${MAX_WAIT_MS / 1000} s`);
  else if (process.memoryUsage.rss() > MAX_RESIDENT_BYTES) stop("memory", "the process outgrew 1.5 GB");
  else if (process.ppid !== parent) stop("crash", "the fuzzer has gone");
}, 100);
