import { MediaError, type Warning } from "@sdk/flow";
import { notify } from "./terminal.js";

/** Exit codes. An interrupted job exits with 128 plus the signal's number. */
export const Exit = { Success: 0, Failure: 1, Usage: 2 } as const;

/** The library's messages quote options, as in `"overwrite"` and `"exclude: 2"`, that are flags here. */
const QUOTED_OPTION = /(?<=^|\s)"(overwrite|format|streams|exclude|start|end)(?:: ([\w,]+))?"/g;

export function withFlags(message: string): string {
  return message.replace(QUOTED_OPTION, (_, name: string, value?: string) => `--${name}${value ? ` ${value}` : ""}`);
}

function located({ message, offset }: MediaError | Warning, place: string | undefined): string {
  const prefix = place === undefined ? "" : `${place}: `;
  return `${prefix}${message}${offset === undefined || message.includes(`byte ${offset}`) ? "" : ` (at byte ${offset})`}`;
}

/** `place` is the file or the element that it concerns. */
export function reportWarning(warning: Warning, place: string): void {
  notify(`warning: ${located(warning, place)}`);
}

/** Prints an error as one line, and sets the exit code. MEDIA_SDK_DEBUG adds its stack and its causes. */
export function reportFailure(thrown: unknown, place?: string): MediaError {
  const error = MediaError.from(thrown);
  const advice = { limit: "; --limit changes limits", internal: "; this is a bug, and MEDIA_SDK_DEBUG=1 shows where" };
  // These errors say themselves what cannot be read, written or linked.
  const namesPlace = ["io", "usage", "not-negotiated"].includes(error.code) && error.message.includes(place ?? "");
  notify(located(error, namesPlace ? undefined : place) + (advice[error.code as keyof typeof advice] ?? ""));
  for (let cause: unknown = error; process.env.MEDIA_SDK_DEBUG && cause instanceof Error; cause = cause.cause) {
    for (const line of cause.stack?.split("\n") ?? []) notify(line);
  }
  process.exitCode = error.code === "usage" ? Exit.Usage : Exit.Failure;
  return error;
}
