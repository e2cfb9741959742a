import type { Pipeline, Warning } from "@sdk/flow";
import type { PipelineGraph } from "@sdk/media";
import { useEffect, useRef, useState } from "preact/hooks";
import { watchPipeline } from "./pipeline/watch.js";

/** What a job is given. It can be spread into the options of any call of `@sdk/media`. */
export interface JobHooks {
  readonly signal: AbortSignal;
  readonly onWarning: (warning: Warning) => void;
  readonly onPipeline: (pipeline: Pipeline) => void;
  /** For a pipeline that runs elsewhere. */
  readonly onGraph: (graph: PipelineGraph) => void;
}

interface JobState<T> {
  readonly status: "idle" | "running" | "done" | "cancelled" | "failed";
  readonly warnings: readonly Warning[];
  readonly graph?: PipelineGraph;
  readonly result?: T;
  readonly error?: unknown;
}

interface Job<T> extends JobState<T> {
  readonly run: (work: (hooks: JobHooks) => Promise<T>) => void;
  readonly cancel: () => void;
}

/** Runs one job at a time for a view, and cancels it when the view goes. */
export function useJob<T>(): Job<T> {
  const [state, setState] = useState<JobState<T>>({ status: "idle", warnings: [] });
  const current = useRef<AbortController | undefined>(undefined);
  const cancel = (): void => current.current?.abort();
  useEffect(() => cancel, []);

  const run = (work: (hooks: JobHooks) => Promise<T>): void => {
    cancel();
    const controller = new AbortController();
    const { signal } = controller;
    let latest: JobState<T> = { status: "running", warnings: [] };
    const update = (changes: Partial<JobState<T>>): void => {
      latest = { ...latest, ...changes };
      if (current.current === controller) setState(latest);
    };
    const onGraph = (graph: PipelineGraph): void => update({ graph });
    current.current = controller;
    setState(latest);
    work({
      signal,
      onGraph,
      onPipeline: (pipeline) => watchPipeline(pipeline, onGraph),
      onWarning: (warning) => update({ warnings: [...latest.warnings, warning] }),
    }).then(
      (result) => update({ status: "done", result }),
      (error) => update(signal.aborted ? { status: "cancelled" } : { status: "failed", error }),
    );
  };
  return { ...state, run, cancel };
}
