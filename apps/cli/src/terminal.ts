import { writeSync } from "node:fs";
import { MediaError } from "@sdk/flow";

/** Control characters, line separators, and the marks that reorder the rest of a line. */
const UNSAFE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;
const ERASE_LINE = "\r\x1b[K";

/** Thrown when whatever read the results has gone. */
export class ClosedOutput extends Error {}

let statusShown = false;

/** Spells out what a terminal would obey. The escapes are JSON's, so a line of JSON keeps its value. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (unsafe) =>
    unsafe < " " ? JSON.stringify(unsafe).slice(1, -1) : `\\u${unsafe.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Writes to the descriptor itself: process.stdout takes milliseconds to set up, and reports failures only later. */
function write(fd: 1 | 2, text: string): void {
  // A Windows console needs its text converted.
  if (process.platform === "win32") return void (fd === 1 ? process.stdout : process.stderr).write(text);
  const bytes = Buffer.from(text);
  for (let done = 0; done < bytes.length; ) {
    try {
      done += writeSync(fd, bytes, done);
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      if (code === "EAGAIN") Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
      else if (fd === 2) return;
      else if (code === "EPIPE" || code === "ECONNRESET") throw new ClosedOutput("standard output was closed");
      else throw new MediaError("io", `cannot write to standard output: ${message}`, { cause });
    }
  }
}

function writeLines(fd: 1 | 2, lines: readonly string[]): void {
  showStatus(undefined);
  write(fd, lines.map((line) => `${printable(line)}\n`).join(""));
}

/** Prints results. Everything that the command prints goes through this file, so no file's text can act on a terminal. */
export const print = (...lines: string[]): void => writeLines(1, lines);

/** Prints any number of results. */
export const printAll = (lines: readonly string[]): void => writeLines(1, lines);

/** Prints to standard error. */
export const printDiagnostic = (...lines: string[]): void => writeLines(2, lines);

/** Prints an error or a warning, as one line. */
export const notify = (message: string): void => writeLines(2, [`media-sdk: ${message}`]);

/** Draws a line on standard error that the next output replaces. Undefined erases it. */
export function showStatus(line: string | undefined): void {
  if (line !== undefined || statusShown) write(2, ERASE_LINE + printable(line ?? ""));
  statusShown = line !== undefined;
}
