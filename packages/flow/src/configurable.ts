import { type Defined, type ElementDefinition, hyphenate, propertiesOf } from "./definition.js";
import { MediaError } from "./errors.js";
import { coerceProperty, type PropertySpecs } from "./properties.js";

/** Initial property values, by camelCase or hyphenated name, and the element's `name`. */
export type ElementOptions = Readonly<Record<string, unknown>>;

/** The part of an element that its definition gives it: a name and checked properties. */
export abstract class Configurable {
  /** Unique in its bin. One that is not given is made from the definition's name and a number. */
  name: string;
  /** The current values of the properties. Give it a type with `declare readonly props: Props<typeof MyElement>`. */
  readonly props: object;
  readonly definition: ElementDefinition;
  /** @internal */
  named: boolean;
  readonly #specs: PropertySpecs;

  constructor(options: ElementOptions = {}) {
    const type = new.target as unknown as Defined;
    if (!type.definition) throw new MediaError("usage", `${new.target.name} needs a static definition`);
    const { name, ...given } = options;
    this.definition = type.definition;
    this.named = typeof name === "string";
    this.name = typeof name === "string" ? name : type.definition.name;
    this.#specs = propertiesOf(type);
    // Made whole: an object that is given many computed keys one by one becomes a slow dictionary.
    this.props = Object.fromEntries(Object.keys(this.#specs).map((key) => [key, undefined]));
    for (const key of Object.keys(this.#specs)) this.#assign(key, undefined);
    for (const [key, value] of Object.entries(given)) this.#assign(this.#keyOf(key), value);
  }

  /** Reads a property, by camelCase or hyphenated name. */
  get(name: string): unknown {
    return (this.props as Record<string, unknown>)[this.#keyOf(name)];
  }

  /** Sets a property, from a value or from its text. Undefined restores the default. */
  set(name: string, value: unknown): this {
    const key = this.#keyOf(name);
    this.#assign(key, value);
    this.propertyChanged(key);
    return this;
  }

  /** Called with the camelCase name after `set`, but not for values given to the constructor. */
  protected propertyChanged(_name: string): void {}

  #keyOf(name: string): string {
    const key = name.replace(/[-_](\w)/g, (_, letter: string) => letter.toUpperCase());
    if (Object.hasOwn(this.#specs, key)) return key;
    const known = Object.keys(this.#specs).map(hyphenate).join(", ") || "none";
    throw new MediaError("usage", `${this.definition.name} has no property "${name}" (it has: ${known})`);
  }

  #assign(key: string, value: unknown): void {
    const label = `the property ${hyphenate(key)} of ${this.name}`;
    (this.props as Record<string, unknown>)[key] = coerceProperty(this.#specs[key]!, value, label);
  }
}
