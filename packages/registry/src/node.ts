export { type DiscoverOptions, discover } from "./node/discover.js";
export { parseManifest } from "./node/parse-manifest.js";
