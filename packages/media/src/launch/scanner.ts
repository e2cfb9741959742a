import { mistake } from "./mistakes.js";

/** Whether the whole of `value` is one quoted string. */
const isQuoted = (value: string): boolean => endOfQuote(value, 0) === value.length;

/** The place after the quote that closes the one at `start`, if there is one of each. */
function endOfQuote(text: string, start: number): number | undefined {
  const quote = text[start];
  if (quote !== '"' && quote !== "'") return undefined;
  for (let at = start + 1; at < text.length; at += text[at] === "\\" ? 2 : 1) if (text[at] === quote) return at + 1;
  return undefined;
}

/**
 * Joins a command line's words into launch text. As in gst-launch, a space in a property's value stays in the value,
 * since the shell has removed the quotes. Other words are text as they stand, so one word may hold a whole pipeline.
 */
export function joinWords(words: readonly string[]): string {
  const protect = (word: string, index: number): string => {
    const followsEquals = /^[\w:-]*=$/.test(words[index - 1] ?? "");
    const key = /^[\w:-]*=/.exec(word)?.[0] ?? (followsEquals ? "" : undefined);
    const value = word.slice(key?.length);
    if (key === undefined || isQuoted(value) || !/\s|^["']|\\$|^!$/.test(value) || word === "!") return word;
    return `${key}"${value.replace(/\\.|["\\]/gs, (found) => (found.length > 1 ? found : `\\${found}`))}"`;
  };
  return words.map(protect).join(" ");
}

/** A cursor over launch text. It rests on the next character that is not white space. */
export class Scanner {
  readonly text: string;
  pos = 0;

  constructor(text: string) {
    this.text = text;
    this.#moveTo(0);
  }

  /** The next character, or undefined at the end. */
  get next(): string | undefined {
    return this.text[this.pos];
  }

  fail(problem: string, at: number = this.pos): never {
    throw mistake(this.text, at, problem);
  }

  /** Matches a sticky pattern here, without moving. */
  peek(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.pos;
    return pattern.exec(this.text);
  }

  /** Matches a sticky pattern here, and moves past it. */
  take(pattern: RegExp): RegExpExecArray | null {
    const found = this.peek(pattern);
    if (found) this.#moveTo(this.pos + found[0].length);
    return found;
  }

  /** Reads a quoted string, or up to the next white space, and undoes backslash escapes. */
  value(): string {
    const { text, pos: start } = this;
    let end = start;
    while (end < text.length && !/\s/.test(text[end]!)) end += text[end] === "\\" ? 2 : 1;
    const closed = endOfQuote(text, start);
    if (closed === undefined && text[start] === '"') this.fail("this quote is never closed");
    const quoted = closed !== undefined && (closed >= end || /[!)]/.test(text[closed]!));
    this.#moveTo(quoted ? closed : end);
    return (quoted ? text.slice(start + 1, closed - 1) : text.slice(start, end)).replace(/\\(.)/gs, "$1");
  }

  /** Reads caps text: a quoted string, or up to the next "!" that is outside quotes. */
  caps(): string {
    if (this.next === '"' || this.next === "'") return this.value();
    const { text, pos: start } = this;
    let end = start;
    while (end < text.length && text[end] !== "!") {
      if (text[end] === '"') end = endOfQuote(text, end) ?? this.fail("this quote is never closed", end);
      else end += text[end] === "\\" ? 2 : 1;
    }
    this.#moveTo(end);
    return text.slice(start, end);
  }

  /** A backslash before a line break counts as white space, so that a line copied from a shell script works. */
  #moveTo(pos: number): void {
    this.pos = Math.min(pos, this.text.length);
    while (/^(\s|\\[\r\n])/.test(this.text.slice(this.pos, this.pos + 2))) this.pos++;
  }
}
