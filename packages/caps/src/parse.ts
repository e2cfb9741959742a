import { readScalar, typeNamed } from "./scalar.js";
import { Structure } from "./structure.js";
import { type CapsValue, range, type ScalarValue } from "./value.js";

const MAX_DEPTH = 32;

/** Thrown for malformed caps text. */
export class CapsSyntaxError extends SyntaxError {
  override readonly name = "CapsSyntaxError";
  /** Where the fault is, counting from 1 at the start of the text. */
  readonly column: number;

  constructor(problem: string, column: number) {
    super(`${problem} at column ${column} of the caps`);
    this.column = column;
  }
}

/** Undoes backslash escapes. A run of octal ones spells UTF-8. */
function unescape(text: string): string {
  return text.replace(/((?:\\[0-3][0-7]{2})+)|\\(.)/gs, (_, octal: string | undefined, character: string) => {
    if (!octal) return character;
    const bytes = Uint8Array.from(octal.slice(1).split("\\"), (digits) => parseInt(digits, 8));
    return new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  });
}

/** Reads structures separated by semicolons. */
export function parseStructures(text: string): Structure[] {
  let pos = 0;

  function fail(problem: string, at = pos): never {
    throw new CapsSyntaxError(problem, at + 1);
  }

  /** Skips white space, even after a backslash, and gives the next character. */
  function peek(): string | undefined {
    while (text.charCodeAt(text[pos] === "\\" ? pos + 1 : pos) <= 32) pos++;
    return text[pos];
  }

  function accept(character: string): boolean {
    return peek() === character && ++pos > 0;
  }

  function expect(character: string, wanted = `"${character}"`): void {
    if (!accept(character)) fail(`Expected ${wanted}`);
  }

  function token(wanted: string, pattern = /[\w+\-/:.]+/y): string {
    peek();
    pattern.lastIndex = pos;
    const found = pattern.exec(text)?.[0] ?? fail(`Expected ${wanted}`);
    pos += found.length;
    return found;
  }

  function quoted(): string {
    const start = pos++;
    while (text[pos] !== '"') {
      if (pos >= text.length) fail("Unclosed quote", start);
      pos += text[pos] === "\\" ? 2 : 1;
    }
    return unescape(text.slice(start + 1, pos++));
  }

  function value(inherited: string | undefined, depth: number): CapsValue {
    let type = inherited;
    if (accept("(")) {
      const name = token("a type");
      type = typeNamed(name) ?? fail(`Unknown type ${name}`, pos - name.length);
      expect(")");
    }
    const opener = peek();
    const start = pos;
    const closer = opener && "]}>"["[{<".indexOf(opener)];
    if (!closer) {
      const scalar = readScalar(type, opener === '"' ? quoted() : token("a value"));
      return scalar ?? fail(`Expected a valid ${type}`, start);
    }
    if (depth === MAX_DEPTH) fail("Values nest too deeply");
    pos++;
    const items: CapsValue[] = [];
    while (peek() !== closer) {
      items.push(value(type, depth + 1));
      if (!accept(",")) break;
    }
    expect(closer, `"," or "${closer}"`);
    if (opener !== "[") return { kind: opener === "{" ? "list" : "array", items };
    const [min, max, step, extra] = items as ScalarValue[];
    if (!min || !max || extra) fail("Expected [ min, max ] or [ min, max, step ]", start);
    try {
      return range(min, max, step && Number(step.value));
    } catch (error) {
      return fail((error as Error).message, start);
    }
  }

  const structures: Structure[] = [];
  do {
    const name = token("a media type", /[a-z][\w+\-/:.]*/iy);
    const features: string[] = [];
    if (accept("(") && !accept(")")) {
      do features.push(token("a feature"));
      while (accept(","));
      expect(")");
    }
    const fields = new Map<string, CapsValue>();
    while (accept(",") && peek() && peek() !== ";") {
      const field = token("a field name");
      expect("=");
      fields.set(field, value(undefined, 0));
    }
    structures.push(new Structure(name, fields, features));
    if (peek()) expect(";", '"," or ";"');
  } while (peek());
  return structures;
}
