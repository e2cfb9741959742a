export { defineTypefinder, describeTypefinder, isTypefinder, runTypefinder } from "./define.js";
export { Detector } from "./detector.js";
export type { TypefinderEntry, TypefinderPlugin } from "./manifest.js";
export type { FindOptions, FoundType, MediaType } from "./search.js";
export type { RangeReader, TypefindData, TypefindSource } from "./source.js";
export type { Signature, Suggestion, Typefinder, TypefinderDefinition, TypefindInput } from "./typefinder.js";
export { Probability, Rank } from "./typefinder.js";
