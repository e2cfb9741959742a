import { MediaError } from "@sdk/flow";

/** One check that did not pass. */
export interface CheckFailure {
  /** Such as "flush" or "cut input". */
  readonly check: string;
  readonly reason: string;
}

/** What the conformance suite rejects with. Its message has a line for each failed check. */
export class ConformanceError extends Error {
  override readonly name = "ConformanceError";
  readonly failures: readonly CheckFailure[];

  constructor(subject: string, failures: readonly CheckFailure[]) {
    const lines = failures.map(({ check, reason }) => `\n  - ${check}: ${reason}`).join("");
    super(`${subject} fails ${failures.length} conformance ${failures.length === 1 ? "check" : "checks"}:${lines}`);
    this.failures = failures;
  }
}

export function reasonOf(thrown: unknown): string {
  if (MediaError.is(thrown)) return `it failed with "${thrown.code}": ${thrown.message}`;
  return thrown instanceof Error ? thrown.message : String(thrown);
}

/** Runs `work`, and puts the circumstance in front of what goes wrong. */
export async function when(circumstance: string, work: () => unknown): Promise<void> {
  try {
    await work();
  } catch (cause) {
    throw new Error(`${circumstance}, ${reasonOf(cause)}`, { cause });
  }
}

/** Runs every check in order, and then throws for all that failed. */
export async function runChecks(subject: () => string, checks: Record<string, () => unknown>): Promise<void> {
  const failures: CheckFailure[] = [];
  for (const [check, run] of Object.entries(checks)) {
    try {
      await run();
    } catch (thrown) {
      failures.push({ check, reason: reasonOf(thrown) });
    }
  }
  if (failures.length > 0) throw new ConformanceError(subject(), failures);
}

/** Lengths to cut an input to: the first few, where headers are, some spread over the rest, and all but one byte. */
export function cutLengths(size: number): number[] {
  const spread = [1, 2, 3, 4, 5, 6].map((n) => Math.floor((size * n) / 7));
  return [...new Set([1, 3, 5, 9, 17, 33, 65, ...spread, size - 1])].filter((length) => length > 0 && length < size);
}
