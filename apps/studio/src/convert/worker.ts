import { MediaError, type Warning } from "@sdk/flow";
import { BlobOutput, type PipelineGraph, type Progress, type RemuxOptions, remux } from "@sdk/media";
import { watchPipeline } from "../pipeline/watch.js";
import { registry } from "../registry.js";

/** What the page asks for. With no `target`, the output is made in memory. */
export interface Order extends Pick<RemuxOptions, "format" | "streams" | "start" | "end"> {
  readonly file: File;
  readonly target: FileSystemFileHandle | undefined;
}

/** What the worker answers. "done" and "failed" come last. */
export type Report =
  | { readonly type: "progress"; readonly progress: Progress }
  | { readonly type: "graph"; readonly graph: PipelineGraph }
  | { readonly type: "warning"; readonly warning: Warning }
  | { readonly type: "done"; readonly blob: Blob }
  | ({ readonly type: "failed" } & Pick<MediaError, "code" | "message" | "offset">);

const controller = new AbortController();
const report = (message: Report): void => postMessage(message);

async function convert({ file, target, ...options }: Order): Promise<Blob> {
  const memory = new BlobOutput();
  // What is written to this stream reaches the file only when it is closed, so a failed job leaves no half of one.
  const stream = await target?.createWritable();
  await remux(file, stream ?? memory, {
    ...options,
    registry,
    signal: controller.signal,
    onProgress: (progress) => report({ type: "progress", progress }),
    onWarning: (warning) => report({ type: "warning", warning }),
    onPipeline: (pipeline) => watchPipeline(pipeline, (graph) => report({ type: "graph", graph })),
  });
  return target?.getFile() ?? memory.blob!;
}

onmessage = ({ data }: MessageEvent<Order | "cancel">): void => {
  if (data === "cancel") return controller.abort();
  convert(data).then(
    (blob) => report({ type: "done", blob }),
    (thrown) => {
      const { code, message, offset } = MediaError.from(thrown, "io");
      report({ type: "failed", code, message, offset });
    },
  );
};
