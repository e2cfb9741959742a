import { MediaError } from "@sdk/flow";
import type { Progress } from "@sdk/media";
import type { JobHooks } from "../use-job.js";
import type { Order, Report } from "./worker.js";

/** Remuxes in a worker of its own, and resolves with the output. */
export function convert(order: Order, hooks: JobHooks, onProgress: (progress: Progress) => void): Promise<Blob> {
  hooks.signal.throwIfAborted();
  const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  hooks.signal.addEventListener("abort", () => worker.postMessage("cancel"));
  worker.postMessage(order);
  return new Promise<Blob>((resolve, reject) => {
    worker.onerror = () => reject(new MediaError("io", "the worker could not be started"));
    worker.onmessage = ({ data }: MessageEvent<Report>) => {
      if (data.type === "progress") onProgress(data.progress);
      else if (data.type === "graph") hooks.onGraph(data.graph);
      else if (data.type === "warning") hooks.onWarning(data.warning);
      else if (data.type === "done") resolve(data.blob);
      else {
        // The message names an option of remux, and here that option is a checkbox.
        const message = data.message.replace(/leave it out with .*/, "untick it, or choose another container");
        reject(new MediaError(data.code, message, { offset: data.offset }));
      }
    };
  }).finally(() => worker.terminate());
}
