import { writeFileSync } from "node:fs";
import { type Element, MediaError, type Message, MILLISECOND } from "@sdk/flow";
import type { GraphLink, PipelineGraph } from "@sdk/media";
import { reportFailure, reportWarning } from "../failure.js";
import { table } from "../format.js";
import { interruptibly } from "../interruption.js";
import { withProgressBar } from "../progress-bar.js";
import type { Session } from "../session.js";
import { print, printDiagnostic } from "../terminal.js";
import { watchPipeline } from "../watch-pipeline.js";

interface Flags {
  verbose?: boolean;
  messages?: boolean;
  dot?: string;
  stats?: boolean;
  quiet?: boolean;
}

function writesToStdout(element: Element): boolean {
  const { fd, file } = element.definition.protocols ?? {};
  return element.isSink && ((!!fd && element.get(fd) === 1) || (!!file && element.get(file) === "/dev/stdout"));
}

function statistics({ elements, links }: PipelineGraph): string[] {
  const totals = (through: GraphLink[]): string[] =>
    (["buffers", "bytes"] as const).map((key) =>
      through.length > 0 ? String(through.reduce((sum, link) => sum + link[key], 0)) : "-",
    );
  const rows = elements.map(({ id, busyTime }) => [
    id,
    ...totals(links.filter(({ to }) => to.element === id)),
    ...totals(links.filter(({ from }) => from.element === id)),
    `${(busyTime / MILLISECOND).toFixed(1)} ms`,
  ]);
  return table([["element", "buffers in", "bytes in", "buffers out", "bytes out", "time"], ...rows]);
}

function describeMessage(message: Message, flags: Flags): string | undefined {
  if (message.type === "caps" && flags.verbose) return `${message.pad.path}: caps = ${message.caps.toString()}`;
  if (message.type !== "element" || !flags.messages) return undefined;
  const data = JSON.stringify(message.data, (_, value: unknown) => (typeof value === "bigint" ? String(value) : value));
  return `${message.element.name}: ${message.name} ${data ?? ""}`.trimEnd();
}

function saveGraph(file: string, text: string): void {
  try {
    writeFileSync(file, text);
  } catch (cause) {
    throw new MediaError("io", `cannot write the graph to ${file}: ${(cause as Error).message}`, { cause });
  }
}

/** `media-sdk launch`. */
export async function launch(session: Session, flags: Flags, words: string[]): Promise<void> {
  const { parseLaunch, pipelineGraph, toDot } = await import("@sdk/media");
  const pipeline = await parseLaunch(words, { ...session, profile: flags.stats });
  // Text must not get into a stream that is written to standard output.
  const report = pipeline.descendants.some(writesToStdout) ? printDiagnostic : print;
  const shownCaps = new Map<string, string>();
  let graph: PipelineGraph | undefined;
  pipeline.bus.subscribe((message) => {
    if (message.type === "warning") reportWarning(message.warning, message.warning.element);
    // Stopping takes the graph apart, so it is kept as the run ends.
    if ((message.type === "eos" || message.type === "error") && (flags.dot || flags.stats))
      graph ??= pipelineGraph(pipeline);
    const line = describeMessage(message, flags);
    if (line && message.type === "caps") {
      // Caps are sent again to a pad that is linked late.
      if (shownCaps.get(message.pad.path) === line) return;
      shownCaps.set(message.pad.path, line);
    }
    try {
      if (line) report(line);
    } catch {
      // The job is the stream: it goes on when nobody reads the commentary.
    }
  });
  await interruptibly(
    (signal) =>
      withProgressBar(flags.quiet, (show) => {
        if (show) watchPipeline(pipeline, show);
        return pipeline.run({ signal });
      }),
    () => pipeline.sendEos(),
  ).catch((thrown: unknown) => reportFailure(thrown, MediaError.from(thrown).element));
  if (graph && flags.dot) saveGraph(flags.dot, toDot(graph));
  if (graph && flags.stats) report(...statistics(graph));
}
