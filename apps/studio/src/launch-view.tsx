import { BlobOutput, parseLaunch } from "@sdk/media";
import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import { Download } from "./blob-views.js";
import { Problem, Warnings } from "./notices.js";
import { WithPipeline } from "./pipeline/with-pipeline.js";
import { registry } from "./registry.js";
import { useJob } from "./use-job.js";

const EXAMPLES = {
  "Count packets": "blobsrc ! parsebin ! fakesink",
  "Show the video": "blobsrc ! parsebin ! webvideodec ! canvassink",
  "Decode to WAV": "blobsrc ! parsebin ! webaudiodec ! wavenc ! blobsink name=sound.wav",
};

/** Runs a launch line. Properties that text cannot hold are filled in: the file, the canvas and the outputs. */
export function LaunchView({ file }: { file: File | undefined }): VNode {
  const job = useJob<Map<string, BlobOutput>>();
  const canvas = useRef<HTMLCanvasElement>(null);
  const [line, setLine] = useState(EXAMPLES["Count packets"]);
  const running = job.status === "running";

  const launch = (): void =>
    job.run(async ({ signal, onPipeline, onWarning }) => {
      const pipeline = await parseLaunch(line, { registry });
      const outputs = new Map<string, BlobOutput>();
      for (const element of pipeline.descendants) {
        const type = element.definition.name;
        if (type === "blobsrc" && !file) throw new Error("blobsrc reads the open file, so choose one first");
        if (type === "blobsrc") element.set("blob", file);
        if (type === "canvassink") element.set("canvas", canvas.current);
        if (type === "blobsink") element.set("target", outputs.set(element.name, new BlobOutput()).get(element.name));
      }
      signal.throwIfAborted();
      pipeline.bus.subscribe((message) => message.type === "warning" && onWarning(message.warning));
      onPipeline(pipeline);
      await pipeline.run({ signal });
      return outputs;
    });

  return (
    <WithPipeline graph={job.graph}>
      <section>
        <h2>Launch</h2>
        <p class="hint">
          Write a pipeline as for gst-launch. <code>blobsrc</code> reads the open file, <code>canvassink</code> draws
          below, and <code>blobsink</code> gives a file to save under its <code>name</code>.
        </p>
        <form
          class="stack"
          onSubmit={(event) => {
            event.preventDefault();
            if (running) job.cancel();
            else launch();
          }}
        >
          <label class="field">
            Launch line
            <textarea
              rows={3}
              value={line}
              spellcheck={false}
              autocapitalize="off"
              onInput={({ currentTarget }) => setLine(currentTarget.value)}
            />
          </label>
          <div class="controls hint">
            Examples:
            {Object.entries(EXAMPLES).map(([name, text]) => (
              <button key={name} type="button" class="chip" onClick={() => setLine(text)}>
                {name}
              </button>
            ))}
          </div>
          <div class="controls">
            <button type="submit" class="primary">
              {running ? "Stop" : "Run"}
            </button>
            <span role="status">
              {{ idle: "", running: "Running…", done: "Finished.", cancelled: "Stopped.", failed: "" }[job.status]}
            </span>
            {[...(job.result ?? [])].map(([name, { blob }]) => blob && <Download key={name} blob={blob} name={name} />)}
          </div>
        </form>
      </section>
      <Problem title="The pipeline failed" error={job.error} />
      <Warnings warnings={job.warnings} />
      <canvas
        ref={canvas}
        class="screen"
        role="img"
        aria-label="Video"
        hidden={!job.graph?.elements.some(({ type }) => type === "canvassink")}
      />
    </WithPipeline>
  );
}
