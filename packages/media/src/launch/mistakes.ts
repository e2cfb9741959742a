import { MediaError } from "@sdk/flow";

const CONTEXT = 24;

/** A `usage` error of one line, which ends with the place and the text around it. */
export function mistake(text: string, at: number, problem: string, cause?: unknown): MediaError {
  const lines = text.slice(0, at).split("\n");
  const column = `column ${lines.at(-1)!.length + 1}`;
  const place = text.includes("\n") ? `line ${lines.length}, ${column}` : column;
  const before = (at > CONTEXT ? "..." : "") + text.slice(Math.max(0, at - CONTEXT), at);
  const after = text.slice(at, at + CONTEXT) + (text.length > at + CONTEXT ? "..." : "");
  const excerpt = `${before}>>>${after}`.replace(/\s+/g, " ");
  return new MediaError("usage", `${problem} (${place}: ${excerpt})`, { cause });
}

/** The fewest insertions, deletions, changes and swaps of neighbours that turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const [above, row] = [rows[i - 1]!, [i]];
    for (let j = 1; j <= b.length; j++) {
      const swap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? rows[i - 2]![j - 2]! + 1 : Infinity;
      row[j] = Math.min(above[j]! + 1, row[j - 1]! + 1, above[j - 1]! + Number(a[i - 1] !== b[j - 1]), swap);
    }
    rows.push(row);
  }
  return rows[a.length]![b.length]!;
}

/** The end of a message that offers the nearest of `known`, if one is near enough to have been meant. */
export function didYouMean(name: string, known: Iterable<string>): string | undefined {
  let best: string | undefined;
  let least = Math.max(2, name.length / 3 + 0.5);
  for (const candidate of known) {
    if (Math.abs(candidate.length - name.length) >= least) continue;
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (distance < least) [best, least] = [candidate, distance];
  }
  return best === undefined ? undefined : `; did you mean "${best}"?`;
}
