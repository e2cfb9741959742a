import type { Caps } from "@sdk/caps";
import { type Element, type ElementClass, type ElementOptions, MediaError } from "@sdk/flow";
import { Detector } from "@sdk/typefind";
import { type ElementQuery, meetsQuery } from "./element-query.js";
import { type Plugin, type PluginProblem, packageOf, type RegisteredElement, versionFault } from "./manifest.js";

/** A shared symbol, so that a plugin with its own copy of this package finds the application's registry. */
const MAKER = /* @__PURE__ */ Symbol.for("@sdk/registry.maker");

type Made = Element & { [MAKER]?: Registry };
type Claims<T> = Map<string, { readonly entry: T; readonly plugin: Plugin }>;

function broken(plugin: Plugin, what: string, cause?: unknown): MediaError {
  const reason = cause === undefined ? "" : `: ${MediaError.from(cause).message}`;
  return new MediaError("missing-plugin", `the plugin ${packageOf(plugin)} ${what}${reason}`, { cause });
}

async function loadModule(plugin: Plugin, path: string): Promise<Record<string, unknown> | undefined> {
  try {
    return (await plugin.modules?.[path]?.()) as Record<string, unknown> | undefined;
  } catch (cause) {
    throw broken(plugin, `cannot load ${path}`, cause);
  }
}

/** The plugins that an application uses. Listing and choosing read manifests only; a module loads on first use. */
export class Registry {
  /** The plugins in the order given, without those that were refused. */
  readonly plugins: readonly Plugin[];
  /** Every element that is not overridden by one of the same name and a higher rank. */
  readonly elements: readonly RegisteredElement[];
  readonly #problems: PluginProblem[];
  readonly #elements: Claims<RegisteredElement> = new Map();
  readonly #caps = new Map<string, Caps>();
  #detector: Detector | undefined;

  /** `problems` are those that the caller met while it gathered the plugins. */
  constructor(plugins: Iterable<Plugin>, problems: Iterable<PluginProblem> = []) {
    this.#problems = [...problems];
    const byName = new Map<string, Plugin>();
    const typefinders: Claims<{ name: string; rank: number }> = new Map();
    for (const plugin of new Set(plugins)) {
      if (!plugin?.manifest) throw new MediaError("usage", "a Registry takes the default exports of plugin packages");
      const { name, manifestVersion, elements = [], typefinders: finders = [] } = plugin.manifest;
      const other = byName.get(name);
      const fault = versionFault(manifestVersion) ?? (other && `the name "${name}" is taken by ${packageOf(other)}`);
      if (fault) {
        this.#report(plugin, fault);
        continue;
      }
      byName.set(name, plugin);
      for (const entry of elements) this.#claim(this.#elements, "element", { ...entry, plugin: name }, plugin);
      for (const entry of finders) this.#claim(typefinders, "typefinder", entry, plugin);
    }
    this.plugins = [...byName.values()];
    this.elements = [...this.#elements.values()].map(({ entry }) => entry);
  }

  /** The registry that made an element, or else a bin that holds it. Throws `usage` if there is none. */
  static of(element: Element): Registry {
    for (let made: Made | undefined = element; made; made = made.parent) if (made[MAKER]) return made[MAKER];
    throw new MediaError("usage", `${element.name} needs other plugins: make it with registry.make()`);
  }

  /** What was left out, and why. Caps that do not parse are added when a search first meets them. */
  get problems(): readonly PluginProblem[] {
    return this.#problems;
  }

  /** Identifies content with the typefinders of all the plugins. */
  get detector(): Detector {
    this.#detector ??= new Detector(
      this.plugins.map((plugin) => ({
        manifest: plugin.manifest,
        modules: Object.fromEntries(Object.keys(plugin.modules ?? {}).map((at) => [at, () => loadModule(plugin, at)])),
      })),
    );
    return this.#detector;
  }

  /** The element of that name, whatever its rank. */
  getElement(name: string): RegisteredElement | undefined {
    return this.#elements.get(name)?.entry;
  }

  /** The elements of a rank above 0 that meet the query: best first, and equals in the order of their plugins. */
  findElements(query: ElementQuery = {}): RegisteredElement[] {
    const found: RegisteredElement[] = [];
    for (const { entry, plugin } of this.#elements.values()) {
      try {
        if (entry.rank > 0 && meetsQuery(entry, query, this.#caps)) found.push(entry);
      } catch (thrown) {
        this.#report(plugin, `the element "${entry.name}" has bad caps: ${(thrown as Error).message}`);
      }
    }
    return found.sort((a, b) => b.rank - a.rank);
  }

  /** Loads an element's class. Rejects with `missing-plugin` if there is none or its plugin is broken. */
  async load(name: string): Promise<ElementClass> {
    const claim = this.#elements.get(name);
    if (!claim) throw new MediaError("missing-plugin", `no plugin has an element "${name}"`);
    const { entry, plugin } = claim;
    const type = (await loadModule(plugin, entry.module))?.[entry.export] as ElementClass | undefined;
    if (typeof type === "function" && type.definition?.name === name) return type;
    throw broken(plugin, `has no element "${name}" at the export ${entry.export} of ${entry.module}`);
  }

  /** Loads and makes an element. `options` are its properties and its `name`. */
  async make(name: string, options?: ElementOptions): Promise<Element> {
    const Type = await this.load(name);
    try {
      return Object.defineProperty(new Type(options), MAKER, { value: this });
    } catch (thrown) {
      throw MediaError.is(thrown) ? thrown : broken(this.#elements.get(name)!.plugin, `cannot make ${name}`, thrown);
    }
  }

  #claim<T extends { name: string; rank: number }>(claims: Claims<T>, kind: string, entry: T, plugin: Plugin): void {
    const other = claims.get(entry.name);
    if (!other || entry.rank > other.entry.rank) claims.set(entry.name, { entry, plugin });
    else if (entry.rank === other.entry.rank) {
      const clash = `the ${kind} "${entry.name}" is a duplicate of that in ${packageOf(other.plugin)}`;
      this.#report(plugin, `${clash}; rename it, or raise its rank above ${entry.rank} to override it`);
    }
  }

  #report(plugin: Plugin, cause: string): void {
    const name = packageOf(plugin);
    if (this.#problems.some((known) => known.package === name && known.cause === cause)) return;
    this.#problems.push({ package: name, cause });
  }
}
