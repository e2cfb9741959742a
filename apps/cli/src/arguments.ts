import { defaultLimits, type Limits, SECOND, type StreamType } from "@sdk/flow";
import { InvalidArgumentError } from "commander";

const STREAM_TYPES: readonly StreamType[] = ["video", "audio", "subtitle", "data"];

/** Seconds or [hh:]mm:ss.fff, as nanoseconds. */
export function parseTime(text: string): number {
  const valid = /^(\d+(:[0-5]?\d){0,2}(\.\d*)?|\.\d+)$/.test(text);
  const time = Math.round(text.split(":").reduce((sum, part) => sum * 60 + Number(part), 0) * SECOND);
  if (valid && Number.isSafeInteger(time)) return time;
  throw new InvalidArgumentError("Write seconds or [hh:]mm:ss.fff, such as 90.5 or 1:30.5.");
}

export function addFolder(folder: string, earlier: string[] = []): string[] {
  return [...earlier, folder];
}

export function addStreams(text: string, earlier: (number | StreamType)[] = []): (number | StreamType)[] {
  const selectors = text.split(",").map((item) => {
    const word = item.trim();
    const selector = /^\d+$/.test(word) ? Number(word) : STREAM_TYPES.find((type) => type === word);
    if (selector !== undefined) return selector;
    throw new InvalidArgumentError(`List indexes or types (${STREAM_TYPES.join(", ")}) with commas between.`);
  });
  return [...earlier, ...selectors];
}

function splitAssignment(text: string): [name: string, value: string] {
  const at = text.indexOf("=");
  if (at < 1) throw new InvalidArgumentError("Write name=value.");
  return [text.slice(0, at), text.slice(at + 1)];
}

export function addAssignment(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [name, value] = splitAssignment(text);
  return { ...earlier, [name]: value };
}

/** The name may be hyphenated, and the value may end in K, M or G for powers of 1024. */
export function addLimit(text: string, earlier: Partial<Limits> = {}): Partial<Limits> {
  const [typed, value] = splitAssignment(text);
  const names = Object.keys(defaultLimits);
  const name = names.find((known) => known.toLowerCase() === typed.replaceAll("-", "").toLowerCase());
  if (!name) throw new InvalidArgumentError(`The limits are ${names.join(", ")}.`);
  const [, digits, unit = " "] = /^(\d+)([KMG])?$/.exec(value.toUpperCase()) ?? [];
  const limit = Number(digits) * 1024 ** " KMG".indexOf(unit);
  if (!Number.isSafeInteger(limit)) throw new InvalidArgumentError("Give a whole number, which may end in K, M or G.");
  return { ...earlier, [name]: limit };
}
