import { fileURLToPath } from "node:url";
import type { Limits } from "@sdk/flow";
import type { Registry } from "@sdk/registry";
import { discover } from "@sdk/registry/node";
import type { Command } from "commander";
import { notify } from "./terminal.js";

/** The folder of this package, whose dependencies are the built-in plugins. */
export const OWN_FOLDER: string = fileURLToPath(new URL("..", import.meta.url));

/** What every command works with. It can be passed on as the options of a call to @sdk/media. */
export interface Session {
  readonly registry: Registry;
  readonly limits: Partial<Limits> | undefined;
}

/** Turns the discovered plugins into those to use, or declines them. */
export type Adopt = (discovered: Registry) => Registry | undefined;

/** Thrown, before anything has been done, when the plugins were declined. */
export class Declined extends Error {}

/** Makes a command's action: finds the plugins, warns of the broken ones, and runs it with its flags and arguments. */
export function withSession<Flags, Args extends unknown[]>(
  run: (session: Session, flags: Flags, ...args: Args) => void | Promise<void>,
  adopt: Adopt,
): (this: Command) => Promise<void> {
  return async function () {
    const { plugin, limit } = this.optsWithGlobals<{ plugin?: string[]; limit?: Partial<Limits> }>();
    const registry = adopt(await discover({ from: [OWN_FOLDER, "."], paths: plugin }));
    if (!registry) throw new Declined();
    let reported = 0;
    const reportProblems = (): void => {
      for (const problem of registry.problems.slice(reported))
        notify(`warning: plugin ${problem.package}: ${problem.cause}`);
      reported = registry.problems.length;
    };
    reportProblems();
    try {
      await run({ registry, limits: limit }, this.opts() as Flags, ...(this.processedArgs as Args));
    } finally {
      reportProblems();
    }
  };
}
