import { writeSync } from "node:fs";
import type { FindingKind } from "../finding.js";
import type { Seed } from "../seeds/seeds.js";
import type { TargetName } from "../targets/cases.js";

/** What a child process is to do. It reads this from its standard input. */
export interface Assignment {
  readonly seed: number;
  readonly seeds: readonly Seed[];
  readonly plugins: readonly string[];
  readonly only: TargetName | undefined;
  readonly first: number;
  readonly end: number;
  /** No case starts after this time, on the scale of `Date.now()`. */
  readonly deadline: number;
  readonly cpuSeconds: number;
  readonly save: string | undefined;
}

/** What a child tells its parent, as lines of JSON. Findings and outcomes are those of the last case to start. */
export type Message =
  | { readonly index: number; readonly label: string }
  | { readonly kind: FindingKind; readonly detail: string }
  | { readonly outcome: string };

/** Writes at once, so that the parent knows which case it was if the process dies. */
export function send(message: Message): void {
  const line = Buffer.from(`${JSON.stringify(message)}\n`);
  for (let at = 0; at < line.length; ) {
    try {
      at += writeSync(3, line, at);
    } catch (error) {
      if ((error as { code?: string }).code !== "EAGAIN") throw error;
    }
  }
}

/** The CPU time that the process has used, in milliseconds. Unlike the clock's, it does not grow with the load. */
export function cpuTime(): number {
  const { user, system } = process.cpuUsage();
  return Math.round((user + system) / 1000);
}
