import { readFileSync } from "node:fs";

/** Editors and PowerShell save JSON with a byte-order mark, or as UTF-16, where ASCII has a zero in every pair. */
export function readText(path: string): string {
  const text = readFileSync(path, "utf8");
  if (!text.slice(0, 4).includes("\0")) return text.startsWith("\ufeff") ? text.slice(1) : text;
  const bytes = readFileSync(path);
  return new TextDecoder(bytes[0] === 0xfe || bytes[0] === 0 ? "utf-16be" : "utf-16le").decode(bytes);
}

/** Reads a JSON file, which errors call `name`. */
export function readJson(path: string, name: string): unknown {
  const text = readText(path);
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new Error(`${name} is not valid JSON: ${(cause as Error).message.replace(/\s+/g, " ")}`, { cause });
  }
}
