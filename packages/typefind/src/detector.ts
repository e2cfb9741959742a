import type { Caps } from "@sdk/caps";
import { Finder } from "./finder.js";
import type { TypefinderEntry, TypefinderPlugin } from "./manifest.js";
import { bareExtension, type FindOptions, type FoundType, type MediaType, Search, toCaps } from "./search.js";
import { SignatureIndex } from "./signature-index.js";
import { Source, type TypefindData, type TypefindSource } from "./source.js";

/**
 * Identifies content with the typefinders of some plugins. They are asked in order of rank until one is certain;
 * otherwise the highest probability wins, and the earlier of two equals. Code is loaded when a search first needs it.
 */
export class Detector {
  readonly #entries: readonly TypefinderEntry[];
  readonly #owners = new Map<TypefinderEntry, TypefinderPlugin>();
  /** Made when first needed, as one search asks only a few. */
  readonly #made: (Finder | undefined)[];
  readonly #index: SignatureIndex;

  constructor(plugins: Iterable<TypefinderPlugin>) {
    const byName = new Map<string, TypefinderEntry>();
    for (const plugin of plugins) {
      plugin.manifest.typefinders?.forEach((entry) => {
        if (entry.rank <= (byName.get(entry.name)?.rank ?? -Infinity)) return;
        byName.set(entry.name, entry);
        this.#owners.set(entry, plugin);
      });
    }
    this.#entries = [...byName.values()].sort((a, b) => b.rank - a.rank);
    this.#made = Array(this.#entries.length);
    this.#index = new SignatureIndex(this.#entries, (id) => this.#finderAt(id));
  }

  #finderAt(id: number): Finder {
    const entry = this.#entries[id]!;
    return (this.#made[id] ??= new Finder(entry, this.#owners.get(entry)));
  }

  get #finders(): Finder[] {
    return this.#entries.map((_, id) => this.#finderAt(id));
  }

  /** Resolves to `undefined` for unknown content. Rejects with the error of a failed read, or the signal's reason. */
  async find(source: TypefindSource, options: FindOptions = {}): Promise<FoundType | undefined> {
    return await new Search(this.#index, new Source(source), options).run();
  }

  /** Like `find`, for bytes in memory. Throws if it needs code that is not loaded yet; see `load`. */
  findSync(data: TypefindData, options: FindOptions = {}): FoundType | undefined {
    return new Search(this.#index, new Source(data), options).runSync();
  }

  /** Loads all code, for `findSync`. A failure rejects or, with `onError`, leaves that typefinder with its signatures. */
  async load(options: Pick<FindOptions, "onError"> = {}): Promise<void> {
    const loads = this.#finders.map((finder) =>
      finder.load().catch((error: unknown) => {
        if (!options.onError) throw error;
        finder.find = () => undefined;
        options.onError(error, finder.entry.name);
      }),
    );
    await Promise.all(loads);
  }

  /** Like `find`, with only the typefinder of this name. */
  async run(name: string, source: TypefindSource, options: FindOptions = {}): Promise<FoundType | undefined> {
    const finder = this.#finders.find(({ entry }) => entry.name === name);
    if (!finder) throw new RangeError(`There is no typefinder "${name}"; list() has the names`);
    return await new Search(new SignatureIndex([finder.entry], () => finder), new Source(source), options).run();
  }

  /** The type for an extension or a file name. Typefinders whose usual extension it is come first, then rank decides. */
  forExtension(extension: string): MediaType | undefined {
    const bare = bareExtension(extension);
    const known = this.#finders.filter((finder) => finder.knows(bare));
    const finder = known.find(({ entry }) => entry.extensions[0] === bare) ?? known[0];
    if (!finder) return undefined;
    const { name, mime, extensions } = finder.entry;
    return { caps: finder.caps(), mime, extension: extensions[0]!, finder: name };
  }

  /** The typefinders in order of rank: all of them, or those that can answer with `caps`. */
  list(caps?: Caps | string): TypefinderEntry[] {
    const wanted = caps === undefined ? undefined : toCaps(caps);
    return this.#finders.filter((finder) => !wanted || finder.offers(wanted)).map(({ entry }) => entry);
  }
}
