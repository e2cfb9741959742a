import { FieldReader } from "./field-reader.js";
import { printValue } from "./print.js";
import { type CapsValue, type Fields, toValue } from "./value.js";
import { intersectValues, isSubset } from "./value-sets.js";

function checked(name: string, what: string, pattern = /^[\w+\-/:.]+$/): string {
  if (!pattern.test(name ?? "")) throw new RangeError(`${JSON.stringify(name)} is not a valid ${what}`);
  return name;
}

/** One media type with its fields. Immutable. */
export class Structure extends FieldReader {
  /** The media type, such as `video/x-h264`. */
  readonly name: string;
  readonly fields: ReadonlyMap<string, CapsValue>;
  /** Features such as `memory:GLMemory`. None means system memory, and `ANY` matches all. */
  readonly features: readonly string[];

  /** @throws RangeError for a name that the text form cannot carry. */
  constructor(name: string, fields: Fields | ReadonlyMap<string, CapsValue> = {}, features: readonly string[] = []) {
    super();
    const values = new Map<string, CapsValue>();
    for (const [field, value] of Symbol.iterator in fields ? fields : Object.entries(fields)) {
      if (value !== undefined) values.set(checked(field, "field name"), toValue(value));
    }
    this.name = checked(name, "media type", /^[a-z][\w+\-/:.]*$/i);
    this.fields = values;
    this.features = features.join() === "memory:SystemMemory" ? [] : features.map((f) => checked(f, "feature"));
  }

  /** The text form: `name(features), field=(type)value`. */
  override toString(): string {
    let text = this.features.length ? `${this.name}(${this.features.join(", ")})` : this.name;
    for (const [field, value] of this.fields) text += `, ${field}=${printValue(value)}`;
    return text;
  }
}

export function hasAnyFeatures(structure: Structure): boolean {
  return structure.features[0] === "ANY";
}

function sameFeatures({ features: a }: Structure, { features: b }: Structure): boolean {
  return a.length === b.length && a.every((feature) => b.includes(feature));
}

/** The fields that satisfy both structures, or `undefined` if they cannot agree. */
export function commonFields(a: Structure, b: Structure): Map<string, CapsValue> | undefined {
  if (a.name !== b.name || !(sameFeatures(a, b) || hasAnyFeatures(a) || hasAnyFeatures(b))) return undefined;
  const fields = new Map(a.fields);
  for (const [field, theirs] of b.fields) {
    const ours = fields.get(field);
    const common = ours ? intersectValues(ours, theirs) : theirs;
    if (!common) return undefined;
    fields.set(field, common);
  }
  return fields;
}

/** Whether `outer` allows all that `inner` does. A field that is missing allows anything. */
export function covers(outer: Structure, inner: Structure): boolean {
  if (outer.name !== inner.name || !(sameFeatures(outer, inner) || hasAnyFeatures(outer))) return false;
  for (const [field, allowed] of outer.fields) {
    const value = inner.fields.get(field);
    if (!value || !isSubset(value, allowed)) return false;
  }
  return true;
}
