import { fstatSync } from "node:fs";
import type { Progress } from "@sdk/media";
import { formatTime } from "./format.js";
import { showStatus } from "./terminal.js";

/** Work that ends sooner than this shows no bar. */
const DELAY_MS = 300;
const WIDTH = 24;

function describe({ position, duration, fraction }: Progress): string {
  const time = formatTime(position) + (duration === undefined ? "" : ` of ${formatTime(duration)}`);
  if (fraction === undefined) return time;
  const share = Math.min(1, Math.max(0, fraction));
  const bar = "#".repeat(Math.round(share * WIDTH)).padEnd(WIDTH, "-");
  return `[${bar}] ${String(Math.floor(share * 100)).padStart(3)}%  ${time}`;
}

/** Runs work that reports its progress, which is drawn if standard error is a terminal and the work takes a while. */
export async function withProgressBar<T>(
  quiet: boolean | undefined,
  work: (show: (progress: Progress) => void) => Promise<T>,
): Promise<T> {
  const from = Date.now() + DELAY_MS;
  let isTerminal: boolean | undefined;
  try {
    return await work((progress) => {
      if (quiet || Date.now() < from || process.env.TERM === "dumb") return;
      // Setting process.stderr up takes milliseconds, which a file or a pipe is spared.
      isTerminal ??= (process.platform === "win32" || fstatSync(2).isCharacterDevice()) && !!process.stderr.isTTY;
      if (!isTerminal) return;
      showStatus(describe(progress).slice(0, (process.stderr.columns || 80) - 1));
    });
  } finally {
    showStatus(undefined);
  }
}
