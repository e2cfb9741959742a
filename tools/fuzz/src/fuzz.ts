import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import type { Finding, FindingKind } from "./finding.js";
import type { Assignment, Message } from "./sandbox/protocol.js";
import type { Seed } from "./seeds/seeds.js";
import type { TargetName } from "./targets/cases.js";

/** What to run. It ends at `cases` or at `seconds`, whichever comes first. */
export interface FuzzOptions {
  readonly seed: number;
  readonly seeds: readonly Seed[];
  readonly first?: number | undefined;
  readonly cases?: number | undefined;
  readonly seconds?: number | undefined;
  readonly only?: TargetName | undefined;
  /** Folders of further plugins. */
  readonly plugins?: readonly string[] | undefined;
  /** The CPU time of one case, and again for each megabyte of its input. */
  readonly cpuSeconds?: number | undefined;
  /** A file for the input of the last case. */
  readonly save?: string | undefined;
  readonly onFinding?: ((finding: Finding) => void) | undefined;
}

/** What a run came to. */
export interface Summary {
  cases: number;
  /** How many cases ended in "ok", and in each error code. */
  readonly outcomes: Record<string, number>;
  /** At most one for each case. */
  readonly findings: Finding[];
}

const CHILD = ["--max-old-space-size=256", "--expose-gc", fileURLToPath(new URL("sandbox/child.js", import.meta.url))];

/** Runs one child until it is done, and returns true, or until a case kills it. */
async function runChild(assignment: Assignment, summary: Summary, options: FuzzOptions): Promise<boolean> {
  const child = spawn(process.execPath, CHILD, { stdio: ["pipe", "ignore", "pipe", "pipe"] });
  const ended = Promise.all([once(child, "close"), text(child.stderr!)]);
  child.stdin!.end(JSON.stringify(assignment));
  let current: { index: number; label: string } | undefined;
  const found = (kind: FindingKind, detail: string): void => {
    if (!current || summary.findings.at(-1)?.index === current.index) return;
    summary.findings.push({ ...current, kind, detail });
    options.onFinding?.({ ...current, kind, detail });
  };
  for await (const line of createInterface(child.stdio[3] as Readable)) {
    const message = JSON.parse(line) as Message;
    if ("kind" in message) found(message.kind, message.detail);
    else if ("outcome" in message) summary.outcomes[message.outcome] = (summary.outcomes[message.outcome] ?? 0) + 1;
    else {
      current = message;
      summary.cases++;
    }
  }
  const [[status], errors] = await ended;
  if (status === 0) return true;
  if (!current) throw new Error(`The fuzzer failed before case ${assignment.first}: ${errors}`);
  if (/out of memory|invalid (array|size|table)/i.test(errors)) found("memory", "the heap outgrew 256 MB");
  else found("crash", errors.slice(0, 1000));
  return false;
}

/** Runs cases in a child process, which is replaced whenever one of them kills it. */
export async function fuzz(options: FuzzOptions): Promise<Summary> {
  const { seed, seeds, first = 0, cases = 2 ** 30, seconds = 1e9, only, plugins = [], cpuSeconds = 4, save } = options;
  const summary: Summary = { cases: 0, outcomes: {}, findings: [] };
  const fixed = {
    seed,
    seeds,
    only,
    plugins,
    cpuSeconds,
    save,
    end: first + cases,
    deadline: Date.now() + seconds * 1e3,
  };
  for (let done = false; !done && summary.cases < cases; ) {
    done = await runChild({ ...fixed, first: first + summary.cases }, summary, options);
  }
  return summary;
}
