export type { ElementQuery } from "./element-query.js";
export type { ElementEntry, Manifest, Plugin, PluginProblem, RegisteredElement } from "./manifest.js";
export { Registry } from "./registry.js";
