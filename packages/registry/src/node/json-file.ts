import { readFileSync, statSync } from "node:fs";
import { basename } from "node:path";

const MAX_BYTES = 16 * 1024 * 1024;

/** Editors and PowerShell save JSON with a byte-order mark, or as UTF-16, where ASCII has a zero in every pair. */
function decode(bytes: Buffer): string {
  if (bytes[0] === 0xfe || bytes[0] === 0)
    return bytes
      .subarray(0, bytes.length & ~1)
      .swap16()
      .toString("utf16le");
  return bytes.toString(bytes[0] === 0xff || bytes[1] === 0 ? "utf16le" : "utf8");
}

/** The text of a JSON file, or undefined if there is no such file. */
export function readJsonText(path: string): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) return undefined;
  if (!stats.isFile()) throw new Error(`${basename(path)} is not a file`);
  if (stats.size > MAX_BYTES) throw new Error(`${basename(path)} is larger than 16 MB`);
  const text = decode(readFileSync(path));
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

export function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new Error(`${file} is not valid JSON: ${(cause as Error).message.replace(/\s+/g, " ")}`, { cause });
  }
}
