import type { Pipeline } from "@sdk/flow";
import type { Progress } from "@sdk/media";

const INTERVAL_MS = 100;

/** Reports how far a pipeline has come until it stops. */
export function watchPipeline(pipeline: Pipeline, show: (progress: Progress) => void): void {
  const timer = setInterval(() => {
    const { position, duration } = pipeline;
    if (position !== undefined) show({ position, duration, fraction: duration ? position / duration : undefined });
  }, INTERVAL_MS).unref();
  pipeline.bus.subscribe((message) => {
    if (message.type === "state-changed" && message.to === "null") clearInterval(timer);
  });
}
