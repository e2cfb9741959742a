import { fileURLToPath } from "node:url";
import type { Registry } from "@sdk/registry";
import { discover } from "@sdk/registry/node";

/** The plugins of the command line, and those in `paths`. */
export async function findPlugins(paths: readonly string[] = []): Promise<Registry> {
  const registry = await discover({ from: [fileURLToPath(new URL("../../../apps/cli", import.meta.url))], paths });
  const [problem] = registry.problems;
  if (problem) throw new Error(`The plugin ${problem.package} would go untested: ${problem.cause}`);
  return registry;
}
