export { Parsebin } from "../autoplug/parsebin.js";
export { Typefind } from "../autoplug/typefind.js";
