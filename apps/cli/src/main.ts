import { MediaError } from "@sdk/flow";
import { CommanderError } from "commander";
import { Exit, reportFailure } from "./failure.js";
import { createProgram } from "./program.js";
import { type Adopt, Declined } from "./session.js";
import { ClosedOutput } from "./terminal.js";

/** Runs the command, and sets the process's exit code. Resolves to false if `adopt` declines the plugins. */
export async function main(args: readonly string[], adopt: Adopt = (registry) => registry): Promise<boolean> {
  let ran = true;
  // Left alone, Node would exit without a word if a plugin waited for something that can never happen.
  const reportHang = (): void => void reportFailure(new MediaError("internal", "the job stopped with no result"));
  process.once("beforeExit", reportHang);
  try {
    await createProgram(adopt).parseAsync(args, { from: "user" });
  } catch (thrown) {
    if (thrown instanceof Declined) ran = false;
    else if (thrown instanceof CommanderError) process.exitCode = thrown.exitCode === 0 ? Exit.Success : Exit.Usage;
    // A reader such as `head` has all that it wants, which is no failure.
    else if (!(thrown instanceof ClosedOutput)) reportFailure(thrown);
  }
  process.off("beforeExit", reportHang);
  return ran;
}
