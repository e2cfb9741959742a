import { FieldReader } from "./field-reader.js";
import { parseStructures } from "./parse.js";
import { commonFields, covers, hasAnyFeatures, Structure } from "./structure.js";
import { type CapsValue, type Fields, type Scalar, toValue } from "./value.js";
import { fixateValue } from "./value-sets.js";

function merge(structures: Structure[], structure: Structure): void {
  if (!structures.some((earlier) => covers(earlier, structure))) structures.push(structure);
}

/**
 * A set of media formats: structures in order of preference, or ANY. Immutable.
 * `name`, `fields` and the field getters read the first structure.
 */
export class Caps extends FieldReader {
  /** The alternatives, the preferred one first. ANY and EMPTY have none. */
  readonly structures: readonly Structure[];
  /** Whether these caps allow every format. */
  readonly isAny: boolean;

  private constructor(structures: readonly Structure[], isAny = false) {
    super();
    this.structures = structures;
    this.isAny = isAny;
  }

  /**
   * Reads GStreamer's text form.
   * @throws CapsSyntaxError with the column of the fault.
   */
  static parse(text: string): Caps {
    const word = text.trim();
    if (word === "ANY") return Caps.any();
    return new Caps(/^(EMPTY|NONE|)$/.test(word) ? [] : parseStructures(text));
  }

  /** Caps with one structure. */
  static of(name: string, fields?: Fields): Caps {
    return new Caps([new Structure(name, fields)]);
  }

  /** Caps with these structures, in this order. */
  static from(structures: Iterable<Structure>): Caps {
    return new Caps([...structures]);
  }

  /** The caps that allow every format. */
  static any(): Caps {
    return new Caps([], true);
  }

  /** The caps that allow no format. */
  static empty(): Caps {
    return new Caps([]);
  }

  /** The first structure's media type, or "" if there is none. */
  get name(): string {
    return this.structures[0]?.name ?? "";
  }

  get fields(): ReadonlyMap<string, CapsValue> {
    return this.structures[0]?.fields ?? new Map();
  }

  /** Whether these caps allow no format. */
  get isEmpty(): boolean {
    return !this.isAny && !this.structures.length;
  }

  /** Whether these caps are one format: a single structure, with no range or list. */
  get isFixed(): boolean {
    const [first, second] = this.structures;
    if (!first || second || hasAnyFeatures(first)) return false;
    return [...first.fields.keys()].every((field) => first.get(field) !== undefined);
  }

  /** The formats that both allow, in this caps' order of preference. */
  intersect(other: Caps): Caps {
    if (this.isAny) return other;
    if (other.isAny) return this;
    const structures: Structure[] = [];
    for (const a of this.structures) {
      for (const b of other.structures) {
        const fields = commonFields(a, b);
        if (fields) merge(structures, new Structure(a.name, fields, (hasAnyFeatures(a) ? b : a).features));
      }
    }
    return new Caps(structures);
  }

  /** Whether some format is allowed by both. */
  canIntersect(other: Caps): boolean {
    if (this.isAny || other.isAny) return !this.isEmpty && !other.isEmpty;
    return this.structures.some((a) => other.structures.some((b) => commonFields(a, b)));
  }

  /** Whether each structure here is covered by one in `other`. Extra fields narrow a structure. */
  isSubsetOf(other: Caps): boolean {
    if (this.isAny || other.isAny) return other.isAny;
    return this.structures.every((inner) => other.structures.some((outer) => covers(outer, inner)));
  }

  /** Whether each is a subset of the other. The order of structures, fields and lists does not count. */
  equals(other: Caps): boolean {
    return this === other || (this.isSubsetOf(other) && other.isSubsetOf(this));
  }

  /** These structures, then those of `other` that are not yet covered. */
  union(other: Caps): Caps {
    if (this.isAny || other.isAny) return Caps.any();
    const structures = [...this.structures];
    for (const structure of other.structures) merge(structures, structure);
    return new Caps(structures);
  }

  /**
   * Chooses one format from the first structure: for each field the value nearest to the `preferred` one, or else
   * the start of a range or list. ANY and EMPTY come back unchanged, so check `isFixed`.
   */
  fixate(preferred: Readonly<Record<string, Scalar | undefined>> = {}): Caps {
    const [first] = this.structures;
    if (!first) return this;
    const wanted = new Map(Object.entries(preferred));
    const fields = new Map([...first.fields].map(([field, value]) => [field, fixateValue(value, wanted.get(field))]));
    return new Caps([new Structure(first.name, fields, hasAnyFeatures(first) ? [] : first.features)]);
  }

  /** Sets fields on every structure. One given as `undefined` stays as it was. */
  with(fields: Fields): Caps {
    return this.#edit((values) => {
      for (const [field, value] of Object.entries(fields)) if (value !== undefined) values.set(field, toValue(value));
    });
  }

  /** Removes fields from every structure. */
  without(...names: readonly string[]): Caps {
    return this.#edit((values) => {
      for (const name of names) values.delete(name);
    });
  }

  /** GStreamer's text form, which `Caps.parse` reads back. */
  override toString(): string {
    return this.isAny ? "ANY" : this.structures.join("; ") || "EMPTY";
  }

  /** The text form, for JSON.stringify. */
  toJSON(): string {
    return this.toString();
  }

  #edit(change: (fields: Map<string, CapsValue>) => void): Caps {
    const structures = this.structures.map((structure) => {
      const fields = new Map(structure.fields);
      change(fields);
      return new Structure(structure.name, fields, structure.features);
    });
    return new Caps(structures, this.isAny);
  }
}
