export { checkElement } from "./conformance/check-element.js";
export { checkTypefinder, type TypefinderCase } from "./conformance/check-typefinder.js";
export type { CaseInput, ElementCase } from "./conformance/element-case.js";
export { type CheckFailure, ConformanceError } from "./conformance/report.js";
export { Harness, type HarnessOptions } from "./harness.js";
export type { HarnessInput } from "./input.js";
export type { HarnessOutput } from "./output.js";
