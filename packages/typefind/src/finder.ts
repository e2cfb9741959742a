import { Caps } from "@sdk/caps";
import type { TypefinderEntry, TypefinderPlugin } from "./manifest.js";
import { Pattern } from "./pattern.js";
import type { Typefinder } from "./typefinder.js";

/** Typefinders answer with a few fixed texts. The limit is for one that does not. */
const MAX_CACHED_CAPS = 64;

/** A manifest entry that a search has come to, with its patterns, caps and code. */
export class Finder {
  readonly entry: TypefinderEntry;
  /** No answer from this typefinder is higher. */
  readonly ceiling: number;
  readonly codeCeiling: number;
  readonly patterns: readonly Pattern[];
  /** Undefined until loaded. */
  find: Typefinder["find"];
  readonly #plugin: TypefinderPlugin | undefined;
  #caps: Map<string, Caps> | undefined;

  constructor(entry: TypefinderEntry, plugin?: TypefinderPlugin, find?: Typefinder["find"]) {
    this.entry = entry;
    this.find = find;
    this.patterns = (entry.signatures ?? []).map((signature) => new Pattern(signature));
    this.codeCeiling = find || entry.module !== undefined ? (entry.maxProbability ?? 100) : 0;
    this.ceiling = this.patterns.reduce((most, pattern) => Math.max(most, pattern.probability), this.codeCeiling);
    this.#plugin = plugin;
  }

  caps(text: Caps | string = this.entry.caps): Caps {
    if (typeof text !== "string") return text;
    this.#caps ??= new Map();
    let caps = this.#caps.get(text);
    if (!caps) {
      caps = Caps.parse(text);
      if (this.#caps.size < MAX_CACHED_CAPS) this.#caps.set(text, caps);
    }
    return caps;
  }

  /** Whether the declared caps meet `wanted`. Caps that do not parse meet nothing; an answer with them is reported. */
  offers(wanted: Caps): boolean {
    try {
      return this.caps().canIntersect(wanted);
    } catch {
      return false;
    }
  }

  /** `extension` is in lower case, with no dot. */
  knows(extension: string): boolean {
    return this.entry.extensions.some((own) => own.toLowerCase() === extension);
  }

  async load(): Promise<void> {
    const { name, module, export: key = "default" } = this.entry;
    if (this.find || module === undefined) return;
    const exports = (await this.#plugin?.modules?.[module]?.()) as Record<string, unknown> | undefined;
    const found = [exports?.[key]].flat() as (Typefinder | undefined)[];
    this.find = found.find((finder) => finder?.name === name)?.find;
    if (!this.find) throw new Error(`Export "${key}" of ${module} has no typefinder "${name}"; rebuild the manifest`);
  }
}
