import { MILLISECOND } from "@sdk/flow";

/** Nanoseconds as [h:]mm:ss.fff, which --start and --end take. */
export function formatTime(time: number): string {
  const millis = Math.round(Math.abs(time) / MILLISECOND);
  const hours = Math.floor(millis / 3_600_000);
  const minutes = String(Math.floor(millis / 60_000) % 60).padStart(2, "0");
  const seconds = ((millis % 60_000) / 1000).toFixed(3).padStart(6, "0");
  return `${time < 0 ? "-" : ""}${hours > 0 ? `${hours}:` : ""}${minutes}:${seconds}`;
}

/** Pads each column but the last to its widest cell. One very long cell does not widen the others. */
export function table(rows: readonly (readonly string[])[], indent = ""): string[] {
  const widths: number[] = [];
  for (const row of rows) for (const [n, cell] of row.entries()) widths[n] = Math.max(widths[n] ?? 0, cell.length);
  const pad = (cell: string, n: number): string => cell.padEnd(Math.min(widths[n]!, 32));
  return rows.map((row) => (indent + row.map(pad).join("  ")).trimEnd());
}

/** Joins the parts that are there. */
export const listOf = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(", ");
