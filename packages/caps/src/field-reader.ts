import type { Fraction } from "./fraction.js";
import { type CapsValue, type FixedValue, fixedValue } from "./value.js";

/** The getters that Caps and Structure share. Each gives `undefined` for a field that is missing, unfixed or of another type. */
export abstract class FieldReader {
  /** The fields in order, with their types, ranges and lists. */
  abstract readonly fields: ReadonlyMap<string, CapsValue>;

  /** Whether the field is there, fixed or not. */
  has(field: string): boolean {
    return this.fields.has(field);
  }

  /** A fixed value of any type. */
  get(field: string): FixedValue | undefined {
    return fixedValue(this.fields.get(field));
  }

  /** A number of any numeric type but fraction. Past 2^53, read it with `get`, as a `bigint`. */
  getNumber(field: string): number | undefined {
    const value = this.get(field);
    if (typeof value === "bigint" && Number.isSafeInteger(Number(value))) return Number(value);
    return typeof value === "number" ? value : undefined;
  }

  /** A string. */
  getString(field: string): string | undefined {
    return this.#ofType(field, "string") as string | undefined;
  }

  /** A boolean. */
  getBoolean(field: string): boolean | undefined {
    return this.#ofType(field, "boolean") as boolean | undefined;
  }

  /** A fraction. */
  getFraction(field: string): Fraction | undefined {
    return this.#ofType(field, "fraction") as Fraction | undefined;
  }

  /** A buffer, such as `codec_data`. The bytes belong to the caps: do not write to them. */
  getBuffer(field: string): Uint8Array | undefined {
    return this.#ofType(field, "buffer") as Uint8Array | undefined;
  }

  /** An array of buffers, such as `streamheader`. */
  getBuffers(field: string): Uint8Array[] | undefined {
    const value = this.get(field);
    return Array.isArray(value) && value.every((item) => ArrayBuffer.isView(item))
      ? (value as Uint8Array[])
      : undefined;
  }

  #ofType(field: string, type: string): FixedValue | undefined {
    const value = this.fields.get(field);
    return value?.kind === "scalar" && value.type === type ? value.value : undefined;
  }
}
