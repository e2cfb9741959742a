import { fileURLToPath } from "node:url";
import type { Limits } from "@sdk/flow";
import type { Registry } from "@sdk/registry";
import { discover } from "@sdk/registry/node";
import { notify } from "./terminal.js";

/** The folder of this package, whose dependencies are the built-in plugins. */
export const OWN_FOLDER: string = fileURLToPath(import.meta.url.replace(/dist\/(chunks\/)?[^/]*$/, ""));

/** What every command works with. It can be passed on as the options of a call to @sdk/media. */
export interface Session {
  readonly registry: Registry;
  readonly limits: Partial<Limits> | undefined;
}

/** Gives the plugins to use, with those in `paths`, or declines to run the command. */
export type FindPlugins = (paths: readonly string[] | undefined) => Promise<Registry | undefined>;

export const discoverPlugins: FindPlugins = (paths) => discover({ from: [OWN_FOLDER, "."], paths });

/** Thrown, before anything has been done, when the plugins were declined. */
export class Declined extends Error {}

/** Finds the plugins, warns of the broken ones, and runs a command with them. */
export async function inSession(
  findPlugins: FindPlugins,
  { plugin, limit }: { plugin?: string[]; limit?: Partial<Limits> },
  run: (session: Session) => void | Promise<void>,
): Promise<void> {
  const registry = await findPlugins(plugin);
  if (!registry) throw new Declined();
  let reported = 0;
  const reportProblems = (): void => {
    for (const problem of registry.problems.slice(reported))
      notify(`warning: plugin ${problem.package}: ${problem.cause}`);
    reported = registry.problems.length;
  };
  reportProblems();
  try {
    await run({ registry, limits: limit });
  } finally {
    reportProblems();
  }
}
