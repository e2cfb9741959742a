import { Caps } from "@sdk/caps";
import { MediaError } from "./errors.js";

/** A property's type and default. One with no default starts undefined. An `object` can only be set from code. */
export type PropertySpec = { readonly description: string } & (
  | { readonly type: "boolean"; readonly default?: boolean }
  | { readonly type: "integer" | "number"; readonly default?: number; readonly min?: number; readonly max?: number }
  | { readonly type: "string" | "caps"; readonly default?: string }
  | {
      readonly type: "enum";
      readonly values: readonly string[];
      readonly default?: string;
      /** The number that stands for the first value, if it is not 0. */
      readonly first?: number;
    }
  | { readonly type: "object" }
);

/** Properties by camelCase name. */
export type PropertySpecs = Readonly<Record<string, PropertySpec>>;

/** The type of a property's value. */
export type PropertyValue<S> =
  | (S extends { values: readonly (infer V)[] }
      ? V
      : S extends { type: infer T }
        ? T extends "boolean"
          ? boolean
          : T extends "integer" | "number"
            ? number
            : T extends "string"
              ? string
              : T extends "caps"
                ? Caps
                : unknown
        : never)
  | (S extends { default: unknown } ? never : undefined);

/** The values of a set of properties. */
export type PropertyValues<P> = { readonly [K in keyof P]: PropertyValue<P[K]> };

/** The typed properties of an element: `declare readonly props: Props<typeof Volume>`. */
export type Props<T> = (T extends { definition: { properties: infer P } } ? PropertyValues<P> : unknown) &
  (T extends { baseProperties: infer P } ? PropertyValues<P> : unknown);

function convert(spec: PropertySpec, value: unknown): unknown {
  const text = typeof value === "string" ? value : undefined;
  switch (spec.type) {
    case "boolean":
      if (typeof value === "boolean") return value;
      if (/^(true|yes|t|1)$/i.test(text ?? "")) return true;
      return /^(false|no|f|0)$/i.test(text ?? "") ? false : undefined;
    case "integer":
    case "number": {
      const number = text?.trim() ? Number(text) : value;
      if (typeof number !== "number" || !(spec.type === "integer" ? Number.isInteger : Number.isFinite)(number)) return;
      return number >= (spec.min ?? number) && number <= (spec.max ?? number) ? number : undefined;
    }
    case "enum":
      // As in GStreamer, a value may also be given by its number.
      return spec.values.includes(text ?? "")
        ? text
        : /^\d+$/.test(String(value))
          ? spec.values[Number(value) - (spec.first ?? 0)]
          : undefined;
    case "caps":
      if (text !== undefined) return Caps.parse(text);
      return typeof (value as Caps | null)?.canIntersect === "function" ? value : undefined;
    case "string":
      return text;
    case "object":
      return typeof value === "object" || typeof value === "function" ? (value ?? undefined) : undefined;
  }
}

function expectation(spec: PropertySpec): string {
  if (spec.type === "enum") return `one of ${spec.values.join(", ")}`;
  if (spec.type === "integer" || spec.type === "number") {
    const range =
      (spec.min === undefined ? "" : ` from ${spec.min}`) + (spec.max === undefined ? "" : ` up to ${spec.max}`);
    return (spec.type === "integer" ? "an integer" : "a number") + range;
  }
  return { boolean: "true or false", string: "text", caps: "caps", object: "an object, set from code" }[spec.type];
}

/** Checks a value against its property, reading it from text if need be. Undefined gives the default. */
export function coerceProperty(spec: PropertySpec, value: unknown, label: string): unknown {
  const given = value === undefined && "default" in spec ? spec.default : value;
  if (given === undefined) return undefined;
  let converted: unknown;
  try {
    converted = convert(spec, given);
  } catch (cause) {
    throw new MediaError("usage", `${label}: ${(cause as Error).message}`, { cause });
  }
  if (converted !== undefined) return converted;
  const shown =
    typeof given === "string" ? `"${given}"` : typeof given === "number" ? given : `a value of type ${typeof given}`;
  throw new MediaError("usage", `${label} takes ${expectation(spec)}, not ${shown}`);
}
