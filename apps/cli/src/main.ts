import { MediaError } from "@sdk/flow";
import { probe } from "./commands/probe.js";
import { remux } from "./commands/remux.js";
import { typefind } from "./commands/typefind.js";
import { reportFailure } from "./failure.js";
import { Declined, discoverPlugins, type FindPlugins, inSession, type Session } from "./session.js";
import { ClosedOutput } from "./terminal.js";

/** The command for a line of only files. Those are the most common, and the parser of options takes 10 ms to load. */
function plainCommand([name, ...files]: readonly string[]): ((session: Session) => Promise<void>) | undefined {
  if (files.length === 0 || files.some((file) => file.startsWith("-"))) return undefined;
  if (name === "typefind") return (session) => typefind(session, {}, files);
  if (name === "probe") return (session) => probe(session, {}, files);
  return name === "remux" && files.length === 2 ? (session) => remux(session, {}, files[0]!, files[1]!) : undefined;
}

/** Runs the command, and sets the process's exit code. Resolves to false if `findPlugins` declines. */
export async function main(args: readonly string[], findPlugins: FindPlugins = discoverPlugins): Promise<boolean> {
  let ran = true;
  // Left alone, Node would exit without a word if a plugin waited for something that can never happen.
  const reportHang = (): void => void reportFailure(new MediaError("internal", "the job stopped with no result"));
  process.once("beforeExit", reportHang);
  try {
    const plain = plainCommand(args);
    if (plain) await inSession(findPlugins, {}, plain);
    else await (await import("./program.js")).runProgram(args, findPlugins);
  } catch (thrown) {
    if (thrown instanceof Declined) ran = false;
    // A reader such as `head` has all that it wants, which is no failure.
    else if (!(thrown instanceof ClosedOutput)) reportFailure(thrown);
  }
  process.off("beforeExit", reportHang);
  return ran;
}
