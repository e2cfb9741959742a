export { Caps } from "./caps.js";
export type { FieldReader } from "./field-reader.js";
export { Fraction } from "./fraction.js";
export { CapsSyntaxError } from "./parse.js";
export { Structure } from "./structure.js";
export type { CapsValue, Fields, FieldValue, FixedValue, Scalar, ScalarValue } from "./value.js";
export { bitmask, list, range, typed } from "./value.js";
