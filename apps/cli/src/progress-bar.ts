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

/** Runs work whose progress is drawn if it takes a while. It is given no `show` where standard error is no terminal. */
export async function withProgressBar<T>(
  quiet: boolean | undefined,
  work: (show: ((progress: Progress) => void) | undefined) => Promise<T>,
): Promise<T> {
  const mayBeTerminal = process.platform === "win32" || fstatSync(2).isCharacterDevice();
  if (quiet || !mayBeTerminal || process.env.TERM === "dumb") return await work(undefined);
  const from = Date.now() + DELAY_MS;
  try {
    return await work((progress) => {
      // Setting process.stderr up takes milliseconds, which a short job is spared.
      if (Date.now() < from || !process.stderr.isTTY) return;
      showStatus(describe(progress).slice(0, (process.stderr.columns || 80) - 1));
    });
  } finally {
    showStatus(undefined);
  }
}
