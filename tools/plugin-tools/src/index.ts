export { describePlugin } from "./describe-plugin.js";
export { isManifestCurrent, writeManifest } from "./write-manifest.js";
