import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { findPackage, type PackageJson, readPackage } from "./packages.js";

const FLOW = "@sdk/flow";
let flowVersion: unknown;

/** Throws if the plugin's range on @sdk/flow leaves out the version that this registry runs on. */
export async function checkCompatibility(json: PackageJson): Promise<void> {
  const range = json.peerDependencies?.[FLOW] ?? json.dependencies?.[FLOW];
  // A range with a colon is a place, such as `workspace:^` or `file:../flow.tgz`, and says nothing of versions.
  if (typeof range !== "string" || range.includes(":")) return;
  if (flowVersion === undefined) {
    const folder = findPackage(FLOW, dirname(fileURLToPath(import.meta.url)));
    flowVersion = folder && readPackage(folder).version;
  }
  // The usual range is told apart without semver, which takes milliseconds to load.
  if (typeof flowVersion !== "string" || range === `^${flowVersion}`) return;
  const { satisfies, validRange } = (await import("semver")).default;
  if (validRange(range) === null || satisfies(flowVersion, range, { includePrerelease: true })) return;
  throw new Error(`it needs ${FLOW} ${range}, and this is ${flowVersion}; install versions that agree`);
}
