export { BoundsError } from "@sdk/bytes";
export { BitReader } from "./bit-reader.js";
export { BitWriter } from "./bit-writer.js";
