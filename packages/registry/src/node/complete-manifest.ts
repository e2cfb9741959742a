import { MANIFEST_VERSION, type Manifest } from "../manifest.js";

type Fields = Readonly<Record<string, unknown>>;

export const HEX: RegExp = /^(?:[0-9a-fA-F?]{2})+$/;
export const PRESENCES = ["always", "sometimes", "request"] as const;
export const PROPERTY_TYPES = ["boolean", "integer", "number", "string", "caps", "enum", "object"] as const;

const isText = (value: unknown): value is string => typeof value === "string";
const isFilled = (value: unknown): boolean => typeof value === "string" && value !== "";
const isProbability = (value: unknown): boolean => typeof value === "number" && value >= 0 && value <= 100;
const isTexts = (value: unknown): boolean => Array.isArray(value) && value.every(isText);
const isObject = (value: unknown): value is Fields => typeof value === "object" && value !== null;
const isListOf = (value: unknown, check: (item: Fields) => boolean): boolean =>
  Array.isArray(value) && value.every(isObject) && value.every(check);

function isSignature({ offset, hex, probability }: Fields): boolean {
  return (
    Number.isInteger(offset) && (offset as number) >= 0 && isText(hex) && HEX.test(hex) && isProbability(probability)
  );
}

function isTypefinder(entry: Fields): boolean {
  return (
    isFilled(entry.name) &&
    isFilled(entry.caps) &&
    isText(entry.mime) &&
    isTexts(entry.extensions) &&
    Number.isInteger(entry.rank) &&
    (entry.signatures === undefined || isListOf(entry.signatures, isSignature)) &&
    (entry.maxProbability === undefined || isProbability(entry.maxProbability)) &&
    (entry.tag === undefined || typeof entry.tag === "boolean") &&
    (entry.module === undefined || isFilled(entry.module)) &&
    (entry.export === undefined || isFilled(entry.export))
  );
}

function isPadTemplate({ name, direction, presence, caps }: Fields): boolean {
  const hasDirection = direction === "src" || direction === "sink";
  return isFilled(name) && hasDirection && PRESENCES.includes(presence as never) && isFilled(caps);
}

function isProperty(property: Fields): boolean {
  return (
    isFilled(property.name) &&
    PROPERTY_TYPES.includes(property.type as never) &&
    isText(property.description) &&
    typeof property.default !== "object" &&
    (property.min === undefined || typeof property.min === "number") &&
    (property.max === undefined || typeof property.max === "number") &&
    (property.values === undefined || isTexts(property.values)) &&
    (property.first === undefined || Number.isInteger(property.first))
  );
}

function isElement(entry: Fields): boolean {
  const { protocols } = entry;
  return (
    isFilled(entry.name) &&
    isFilled(entry.class) &&
    Number.isInteger(entry.rank) &&
    isText(entry.description) &&
    (entry.extensions === undefined || isTexts(entry.extensions)) &&
    (protocols === undefined ||
      (isObject(protocols) && !Array.isArray(protocols) && isTexts(Object.values(protocols)))) &&
    isListOf(entry.padTemplates, isPadTemplate) &&
    isListOf(entry.properties, isProperty) &&
    isFilled(entry.module) &&
    isFilled(entry.export)
  );
}

/**
 * Whether parsed JSON is a valid manifest that needs no defaults, as every generated one is. This is a short cut past
 * the schema, which costs some 15 ms at each start. A test holds it to accepting nothing that the schema refuses.
 */
export function isCompleteManifest(value: unknown): value is Manifest {
  return (
    isObject(value) &&
    value.manifestVersion === MANIFEST_VERSION &&
    isFilled(value.name) &&
    (value.description === undefined || isText(value.description)) &&
    isListOf(value.typefinders, isTypefinder) &&
    isListOf(value.elements, isElement)
  );
}
