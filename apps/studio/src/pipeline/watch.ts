import type { Pipeline } from "@sdk/flow";
import { type PipelineGraph, pipelineGraph } from "@sdk/media";

const INTERVAL_MS = 250;

/** Describes a pipeline a few times a second, and last just before it stops, while its links still exist. */
export function watchPipeline(pipeline: Pipeline, onGraph: (graph: PipelineGraph) => void): void {
  const report = (): void => onGraph(pipelineGraph(pipeline));
  const timer = setInterval(() => pipeline.targetState !== "null" && report(), INTERVAL_MS);
  pipeline.bus.subscribe((message) => {
    const state = message.type === "state-changed" ? message.to : undefined;
    if (message.type === "error" || state === "paused") report();
    else if (state === "null") clearInterval(timer);
  });
}
