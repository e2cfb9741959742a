import { Caps } from "@sdk/caps";
import { Scanner } from "./scanner.js";

/** A push through a chain of elements is one nested call, and a chain of 800 has overflowed Node's stack. */
const MAX_NODES = 500;
const MAX_DEPTH = 32;

const BIN = /(?:(?:bin|pipeline)\s*\.\s*)?\(/y;
const URL_START = /[a-z][a-z\d+.-]*:\/\//iy;
const CAPS_START = /["']?(?:[a-z][\w-]*\/[\w-]|ANY\b)/iy;
const PROPERTY = /(\w[\w:-]*)\s*=/y;
const REFERENCE = /(\w[\w-]*)\.([\w%][\w%,-]*)?/y;
const PADS = /\.([\w%][\w%,-]*)/y;
const NAME = /\w[\w-]*/y;

/** `at` and `valueAt` are places in the text, as everywhere here. */
export interface Assignment {
  readonly name: string;
  readonly value: string;
  readonly at: number;
  readonly valueAt: number;
}

/** An element or a bin to make. */
export interface Node {
  /** The element's name in the registry, or a URL that a source or sink must be found for. */
  readonly type: string;
  readonly kind: "element" | "url" | "bin";
  readonly at: number;
  readonly parent: Node | undefined;
  readonly properties: Assignment[];
  /** For a bin, what a link into it and a link out of it reach. */
  first?: End | undefined;
  last?: End | undefined;
}

/** One end of a link: a node, or the name of one that may be anywhere in the text. */
export interface End {
  readonly target: Node | string;
  readonly pads: readonly string[];
  readonly at: number;
}

export interface Link {
  readonly from: End;
  readonly to: End;
  readonly at: number;
}

/** What launch text asks for. Parents come before their children, and links are in the order written. */
export interface Description {
  readonly text: string;
  readonly nodes: readonly Node[];
  readonly links: readonly Link[];
}

/** Something that can stand between two "!". */
interface Item {
  readonly input: End;
  readonly output: End;
}

const padList = (names: string | undefined): string[] => names?.split(",").filter(Boolean) ?? [];

class Parser implements Description {
  readonly text: string;
  readonly nodes: Node[] = [];
  readonly links: Link[] = [];
  readonly #scanner: Scanner;
  #depth = 0;

  constructor(text: string) {
    this.text = text;
    this.#scanner = new Scanner(text);
    if (!this.#scanner.next) this.#scanner.fail('the pipeline is empty: write elements joined by "!"');
    this.#chains(undefined);
    if (this.#scanner.next) this.#scanner.fail('this ")" has no "(" before it');
  }

  #chains(bin: Node | undefined): void {
    const scanner: Scanner = this.#scanner;
    while (scanner.next && scanner.next !== ")") {
      const first = this.#item(bin);
      let last = first;
      for (let at = scanner.pos; scanner.take(/!/y); at = scanner.pos) {
        const item = scanner.peek(CAPS_START) && !scanner.peek(/any[.-]/iy) ? this.#capsFilter(bin) : this.#item(bin);
        if (this.links.push({ from: last.output, to: item.input, at }) > 2 * MAX_NODES) scanner.fail("too many links");
        last = item;
      }
      const { target, at } = first.input;
      if (last === first && typeof target === "string") scanner.fail(`"${target}." is linked to nothing: add "!"`, at);
      if (bin) [bin.first, bin.last] = [bin.first ?? first.input, last.output];
    }
  }

  #item(parent: Node | undefined): Item {
    const scanner: Scanner = this.#scanner;
    const inputPads = padList(scanner.take(PADS)?.[1]);
    const at = scanner.pos;
    const reference = !scanner.peek(URL_START) && !scanner.peek(BIN) && scanner.take(REFERENCE);
    if (reference) {
      const end = { target: reference[1]!, pads: padList(reference[2]), at };
      return { input: end, output: end };
    }
    const target = this.#bin(parent) ?? this.#element(parent);
    return { input: { target, pads: inputPads, at }, output: { target, pads: padList(scanner.take(PADS)?.[1]), at } };
  }

  #element(parent: Node | undefined): Node {
    const scanner: Scanner = this.#scanner;
    const at = scanner.pos;
    if (scanner.peek(URL_START)) return this.#properties(this.#add("url", scanner.value(), at, parent));
    if (scanner.peek(CAPS_START)) scanner.fail('caps go between two "!", and a path goes in a property');
    if (scanner.peek(PROPERTY)) scanner.fail("a property must follow its element");
    if (scanner.next === ":") scanner.fail('":" is not supported: link each stream with "!"');
    const name = scanner.take(NAME)?.[0];
    if (!name) scanner.fail(`expected an element, but found ${scanner.next ? `"${scanner.next}"` : "the end"}`);
    return this.#properties(this.#add("element", name, at, parent));
  }

  #bin(parent: Node | undefined): Node | undefined {
    const scanner: Scanner = this.#scanner;
    const at = scanner.pos;
    if (!scanner.take(BIN)) return undefined;
    if (++this.#depth > MAX_DEPTH) scanner.fail(`bins nest deeper than ${MAX_DEPTH}`, at);
    const bin = this.#properties(this.#add("bin", "bin", at, parent));
    this.#chains(bin);
    if (!scanner.take(/\)/y)) scanner.fail('this "(" is never closed; put a space before its ")"', at);
    if (!bin.first) scanner.fail("this bin is empty", at);
    this.#depth--;
    return bin;
  }

  #capsFilter(parent: Node | undefined): Item {
    const scanner: Scanner = this.#scanner;
    const at = scanner.pos;
    const value = scanner.caps();
    try {
      Caps.parse(value);
    } catch (thrown) {
      const { message, column = 1 } = thrown as Error & { column?: number };
      scanner.fail(`bad caps: ${message.replace(/ at column \d+ of the caps$/, "")}`, at + column - 1);
    }
    if (scanner.next !== "!") scanner.fail('caps must be followed by "!" and an element');
    const target = this.#add("element", "capsfilter", at, parent);
    target.properties.push({ name: "caps", value, at, valueAt: at });
    const end = { target, pads: [], at };
    return { input: end, output: end };
  }

  #properties(node: Node): Node {
    const scanner: Scanner = this.#scanner;
    for (let at = scanner.pos; scanner.peek(PROPERTY); at = scanner.pos) {
      const name = scanner.take(PROPERTY)![1]!;
      const valueAt = scanner.pos;
      if (scanner.peek(/$|!(\s|$)/y)) scanner.fail(`the property ${name} needs a value`, at);
      node.properties.push({ name, at, valueAt, value: scanner.value() });
    }
    return node;
  }

  #add(kind: Node["kind"], type: string, at: number, parent: Node | undefined): Node {
    const node = { kind, type, at, parent, properties: [] };
    if (this.nodes.push(node) > MAX_NODES) this.#scanner.fail(`a pipeline may have ${MAX_NODES} elements`, at);
    return node;
  }
}

/** Reads launch text, without looking anything up. */
export function parseDescription(text: string): Description {
  return new Parser(text);
}
