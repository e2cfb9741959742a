/** One of our figures beside a peer's, measured in the same run. */
export interface Comparison {
  name: string;
  peer: string;
  /** Such as `ns`, `ms`, `MB` or `GB/s`. More is better in a unit that ends in `/s`, and less in any other. */
  unit: string;
  ours: number;
  theirs: number;
  /** How many times better than the peer we mean to be. */
  target?: number | undefined;
}

/** The default export of each file in suites/. */
export type Suite = () => AsyncIterable<Comparison> | Iterable<Comparison>;

/** How many times better our figure is than the peer's. */
export function ratioOf({ unit, ours, theirs }: Comparison): number {
  return unit.endsWith("/s") ? ours / theirs : theirs / ours;
}

/** A comparison as one line of the report. */
export function formatComparison(comparison: Comparison): string {
  const { name, peer, unit, ours, theirs, target } = comparison;
  const ratio = ratioOf(comparison);
  const figure = (value: number): string => `${value >= 100 ? value.toFixed(0) : value.toPrecision(3)} ${unit}`;
  const verdict = target === undefined ? "" : `${target}x ${ratio >= target ? "met" : "MISSED"}`;
  return formatRow(name, figure(ours), peer, figure(theirs), `${ratio.toFixed(2)}x`, verdict);
}

/** Lays cells out in the report's columns. */
export function formatRow(...cells: string[]): string {
  const widths = [46, 12, 24, 12, 8];
  return cells
    .map((cell, index) => cell.padEnd(widths[index] ?? 0))
    .join(" ")
    .trimEnd();
}
