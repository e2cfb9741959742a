import { readFileSync } from "node:fs";
import { defaultLimits } from "@sdk/flow";
import { Command, CommanderError } from "commander";
import { addAssignment, addFolder, addLimit, addStreams, parseTime } from "./arguments.js";
import { inspect } from "./commands/inspect.js";
import { launch } from "./commands/launch.js";
import { probe } from "./commands/probe.js";
import { remux } from "./commands/remux.js";
import { typefind } from "./commands/typefind.js";
import { Exit } from "./failure.js";
import { type FindPlugins, inSession, OWN_FOLDER, type Session } from "./session.js";
import { notify, print, printDiagnostic } from "./terminal.js";

const INPUTS = "paths, http(s) URLs, or - for standard input";

const lines = (text: string): string[] => text.trimEnd().split("\n");

function showVersion(): never {
  const { version } = JSON.parse(readFileSync(`${OWN_FOLDER}/package.json`, "utf8")) as { version: string };
  print(version);
  throw new CommanderError(0, "commander.version", version);
}

/** Makes a command's action, which is given its flags and arguments. */
function withSession<Flags, Args extends unknown[]>(
  run: (session: Session, flags: Flags, ...args: Args) => void | Promise<void>,
  findPlugins: FindPlugins,
): (this: Command) => Promise<void> {
  return function () {
    return inSession(findPlugins, this.optsWithGlobals(), (session) =>
      run(session, this.opts() as Flags, ...(this.processedArgs as Args)),
    );
  };
}

/** Parses the arguments, and runs the command that they name. */
export async function runProgram(args: readonly string[], findPlugins: FindPlugins): Promise<void> {
  try {
    await createProgram(findPlugins).parseAsync(args, { from: "user" });
  } catch (thrown) {
    if (!(thrown instanceof CommanderError)) throw thrown;
    process.exitCode = thrown.exitCode === 0 ? Exit.Success : Exit.Usage;
  }
}

/** The commands and their options. */
function createProgram(findPlugins: FindPlugins): Command {
  const program = new Command("media-sdk")
    .description("Identify, probe and remux media, and run pipelines.")
    .option("--plugin <dir>", "also use the plugin in this folder (repeatable)", addFolder)
    .option("--limit <name=value>", `change a limit (repeatable): ${Object.keys(defaultLimits).join(", ")}`, addLimit)
    .option("-V, --version", "print the version")
    .on("option:version", showVersion)
    .exitOverride()
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({
      writeOut: (text) => print(...lines(text)),
      writeErr: (text) => printDiagnostic(...lines(text)),
      outputError: (text) => notify(lines(text.replace(/^error: /, "")).join(" ")),
    });

  program
    .command("typefind")
    .description("name each file's type from its content")
    .argument("<file...>", INPUTS)
    .option("--json", "print one line of JSON for each file")
    .action(withSession(typefind, findPlugins));

  program
    .command("probe")
    .description("list each file's streams and tags")
    .argument("<file...>", INPUTS)
    .option("--json", "print one line of JSON for each file")
    .option("--count", "read every packet, and count packets and bytes")
    .action(withSession(probe, findPlugins));

  program
    .command("remux")
    .description("copy streams into another container, without re-encoding")
    .argument("<in>", "a path, an http(s) URL, or - for standard input")
    .argument("<out>", "a path whose extension names the container, or - for standard output")
    .option("--format <name>", "the container, as an extension or a muxer's name")
    .option("--overwrite", "replace the output if it exists")
    .option("--start <time>", "begin at the key frame at or before this time: seconds or [hh:]mm:ss.fff", parseTime)
    .option("--end <time>", "stop at this time", parseTime)
    .option("--streams <list>", "copy only these: indexes or types, such as 0,audio", addStreams)
    .option("--exclude <list>", "leave these out: indexes or types, such as 2,subtitle", addStreams)
    .option("--set <name=value>", "set a property of the muxer (repeatable)", addAssignment)
    .option("-q, --quiet", "show no progress")
    .action(withSession(remux, findPlugins));

  program
    .command("launch")
    .description("run a pipeline written as for gst-launch")
    .argument("<pipeline...>", "elements with their properties, joined by !")
    .option("-v, --verbose", "print the caps that each pad negotiates")
    .option("-m, --messages", "print the messages that elements post")
    .option("--dot <file>", "write the graph in Graphviz's language")
    .option("--stats", "print buffers, bytes and time for each element")
    .option("-q, --quiet", "show no progress")
    .option("-e, --eos-on-shutdown", "accepted for gst-launch's sake: the first Ctrl-C always ends the stream")
    .action(withSession(launch, findPlugins));

  program
    .command("inspect")
    .description("list the plugins, or describe one plugin, element or typefinder")
    .argument("[name]", "a plugin, an element or a typefinder")
    .option("--json", "print one line of JSON")
    .action(withSession(inspect, findPlugins));

  return program;
}
