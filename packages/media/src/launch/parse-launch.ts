import { Pipeline, type PipelineOptions } from "@sdk/flow";
import type { Registry } from "@sdk/registry";
import { makeElements } from "./make-elements.js";
import { makeLinks } from "./make-links.js";
import { joinWords } from "./scanner.js";
import { parseDescription } from "./syntax.js";

/** Where {@link parseLaunch} finds elements, and how it sets up the pipeline. */
export interface LaunchOptions extends PipelineOptions {
  readonly registry: Registry;
}

/**
 * Builds a pipeline from text in gst-launch's syntax, or from the words of a command line. Nothing is opened until it
 * runs. A mistake rejects with `usage` and its place; two pads with no caps in common reject with `not-negotiated`.
 */
export async function parseLaunch(text: string | readonly string[], options: LaunchOptions): Promise<Pipeline> {
  const description = parseDescription(typeof text === "string" ? text : joinWords(text));
  const pipeline = new Pipeline(options);
  makeLinks(description, await makeElements(description, options.registry, pipeline));
  return pipeline;
}
