export * from "./media.js";
export * from "./references.js";
