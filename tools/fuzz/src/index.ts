export { type Finding, faultIn, INPUT_CODES } from "./finding.js";
export { type FuzzOptions, fuzz, type Summary } from "./fuzz.js";
export { findPlugins } from "./plugins.js";
export { makeSeeds, type Seed } from "./seeds/seeds.js";
export { dissect } from "./structure/dissect.js";
export { join as joinParts } from "./structure/part.js";
