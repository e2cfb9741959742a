import type { Random } from "./random.js";

const PUNCTUATION = [...Array.from("()[]{}<>,;:=!.\"'\\/%*#- \t\r\n\0"), "\ud800", "é", "\u001b[2J"];
const NUMBERS = ["0", "-1", "2147483648", "9007199254740993", "1e999", "NaN", "0x", "1/0", "0/0", "0.5", "1e-320"];
const WORDS = ["__proto__", "constructor", "toString", "ANY", "EMPTY", "NULL", "true", "name", ""];
const TOKENS = [...PUNCTUATION, ...NUMBERS, ...WORDS];
const BRACKETS = ["()", "[]", "{}", "<>", '""'];

const tokensOf = (text: string): string[] => text.match(/[\w-]+|./gs) ?? [];

/** Replaces, removes, repeats or nests runs of tokens, and borrows some from `others`. */
export function mutateText(text: string, others: readonly string[], random: Random): string {
  let tokens = tokensOf(text);
  for (let n = 1 + random.small(4); n > 0; n--) {
    const at = random.below(tokens.length + 1);
    const length = 1 + random.small(tokens.length - at);
    const run = tokens.slice(at, at + length).join("");
    const times = 1 + random.small(100_000 / (run.length + 8));
    const [open, close] = random.pick(BRACKETS);
    const borrowed = tokensOf(random.pick(others));
    const from = random.below(borrowed.length);
    const replacement = random.pick([
      () => "",
      () => random.pick(TOKENS),
      () => random.pick(TOKENS) + run,
      () => run.replace(/\d+/, random.pick(NUMBERS)),
      () => run + random.pick(TOKENS).repeat(times),
      () => run.repeat(times),
      () => Array.from({ length: times }, (_, count) => run.replace(/\w\b/, `$&${count}`)).join(""),
      () => open!.repeat(times) + run + close!.repeat(times),
      () => borrowed.slice(from, from + 1 + random.small(12)).join(""),
    ])();
    tokens = [...tokens.slice(0, at), replacement, ...tokens.slice(at + length)];
  }
  return tokens.join("");
}

const VALUES = [null, true, 0, -1, 0.5, 101, 2 ** 28, 2 ** 31, 2 ** 53, 1e308, "", "x", [], [null], {}];

type Holder = Record<string, unknown>;

function fieldsOf(value: unknown): [Holder, string][] {
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([key, child]) => [[value as Holder, key], ...fieldsOf(child)]);
}

/** A copy of a JSON value with a few fields removed, retyped, repeated or misspelt. */
export function mutateJson(value: unknown, random: Random): string {
  const copy = structuredClone(value);
  const fields = fieldsOf(copy);
  for (let n = 1 + random.small(3); n > 0; n--) {
    const [holder, key] = random.pick(fields);
    const old = holder[key];
    const [otherHolder, otherKey] = random.pick(fields);
    holder[key] = structuredClone(
      random.pick<() => unknown>([
        () => undefined,
        () => random.pick(VALUES),
        () => otherHolder[otherKey],
        () => (typeof old === "string" ? random.pick(WORDS) : [old]),
        () => (typeof old === "string" ? mutateText(old, TOKENS, random) : random.pick(VALUES)),
        () => (Array.isArray(old) ? Array.from({ length: random.small(100) }, () => old[0]) : { toString: old }),
      ])(),
    );
  }
  return JSON.stringify(copy);
}
