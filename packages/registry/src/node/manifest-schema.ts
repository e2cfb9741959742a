import type * as Valibot from "valibot";
import { MANIFEST_VERSION } from "../manifest.js";
import { HEX, PRESENCES, PROPERTY_TYPES } from "./complete-manifest.js";

/** The description of plugin.json, from which the JSON Schema is generated. Its caller loads valibot on first need. */
export function manifestSchema(v: typeof Valibot): Valibot.GenericSchema {
  const text = v.string();
  const number = v.number();
  const texts = v.array(text);
  const filled = v.pipe(text, v.minLength(1, "must not be empty"));
  const whole = v.pipe(number, v.integer("must be a whole number"));
  const probability = v.pipe(number, v.minValue(0, "must be 0 to 100"), v.maxValue(100, "must be 0 to 100"));

  const signature = v.object({
    offset: v.pipe(whole, v.minValue(0, "must not be negative")),
    hex: v.pipe(text, v.regex(HEX, "must have two hexadecimal digits or ? for each byte")),
    probability,
  });
  const typefinder = v.object({
    name: filled,
    caps: filled,
    mime: text,
    extensions: v.optional(texts, []),
    rank: v.optional(whole, 256),
    signatures: v.optional(v.array(signature)),
    maxProbability: v.optional(probability),
    tag: v.optional(v.boolean()),
    module: v.optional(filled),
    export: v.optional(filled),
  });
  const padTemplate = v.object({
    name: filled,
    direction: v.picklist(["src", "sink"]),
    presence: v.optional(v.picklist(PRESENCES), "always"),
    caps: filled,
  });
  const property = v.object({
    name: filled,
    type: v.picklist(PROPERTY_TYPES),
    description: v.optional(text, ""),
    default: v.optional(v.union([number, v.boolean(), text])),
    min: v.optional(number),
    max: v.optional(number),
    values: v.optional(texts),
    first: v.optional(whole),
  });
  const element = v.object({
    name: filled,
    class: filled,
    rank: v.optional(whole, 0),
    description: v.optional(text, ""),
    extensions: v.optional(texts),
    protocols: v.optional(v.record(text, text)),
    padTemplates: v.array(padTemplate),
    properties: v.optional(v.array(property), []),
    module: filled,
    export: v.optional(filled, "default"),
  });
  return v.object({
    manifestVersion: v.literal(MANIFEST_VERSION),
    name: filled,
    description: v.optional(text),
    typefinders: v.optional(v.array(typefinder), []),
    elements: v.optional(v.array(element), []),
  });
}
