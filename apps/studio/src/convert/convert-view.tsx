import { SECOND } from "@sdk/flow";
import type { ProbeResult, Progress } from "@sdk/media";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Download } from "../blob-views.js";
import { formatBytes, streamDetails } from "../format.js";
import { Problem, Warnings } from "../notices.js";
import { WithPipeline } from "../pipeline/with-pipeline.js";
import { registry } from "../registry.js";
import { useJob } from "../use-job.js";
import { convert } from "./convert.js";
import { chooseDestination } from "./destination.js";

const containers = registry
  .findElements({ class: "Muxer" })
  .flatMap(({ extensions, description }) => (extensions?.[0] ? [{ extension: extensions[0], description }] : []))
  .sort((a, b) => a.extension.localeCompare(b.extension));

/** Copies the chosen streams and range into another container. */
export function ConvertView({ file, info }: { file: File; info: ProbeResult }): VNode {
  const job = useJob<{ blob: Blob; name: string; saved: boolean }>();
  const [format, setFormat] = useState(info.container === "mp4" ? "mkv" : "mp4");
  const [progress, setProgress] = useState<Progress>();
  const { status, result } = job;
  const running = status === "running";

  const start = (form: FormData): void => {
    const time = (field: string): number | undefined =>
      form.get(field) ? Number(form.get(field)) * SECOND : undefined;
    const order = { file, format, streams: form.getAll("stream").map(Number), start: time("start"), end: time("end") };
    const name = `${file.name.replace(/\.[^.]*$/, "")}-converted.${format}`;
    setProgress(undefined);
    job.run(async (hooks) => {
      if (order.streams.length === 0) throw new Error("tick at least one stream");
      if ((order.end ?? Infinity) <= (order.start ?? 0)) throw new Error("the range must end after it starts");
      const { handle, chosen } = await chooseDestination(name).catch((error: Error) => {
        if (error.name === "AbortError") job.cancel();
        throw error;
      });
      const blob = await convert({ ...order, target: handle }, hooks, setProgress);
      return { blob, name: chosen ? handle!.name : name, saved: chosen };
    });
  };

  return (
    <WithPipeline graph={job.graph}>
      <section>
        <h2>Convert</h2>
        <p class="hint">Streams are copied, not encoded again, so a range is widened to the key frames around it.</p>
        <form
          class="stack"
          onSubmit={(event) => {
            event.preventDefault();
            if (running) job.cancel();
            else start(new FormData(event.currentTarget));
          }}
        >
          <label class="field">
            Container
            <select value={format} disabled={running} onChange={({ currentTarget }) => setFormat(currentTarget.value)}>
              {containers.map(({ extension, description }) => (
                <option key={extension} value={extension}>
                  .{extension} – {description.replace(/^Writes (an? )?/, "")}
                </option>
              ))}
            </select>
          </label>
          <fieldset disabled={running}>
            <legend>Streams</legend>
            {info.streams.map((stream) => (
              <label key={stream.index} class="choice">
                <input type="checkbox" name="stream" value={stream.index} defaultChecked={stream.type !== "data"} />
                <span>
                  {stream.index}: {stream.type}, {stream.codec} <small>{streamDetails(stream)}</small>
                </span>
              </label>
            ))}
          </fieldset>
          <fieldset class="controls" disabled={running}>
            <label class="field">
              From (seconds)
              <input type="number" name="start" min="0" step="any" placeholder="the start" />
            </label>
            <label class="field">
              To (seconds)
              <input type="number" name="end" min="0" step="any" placeholder="the end" />
            </label>
          </fieldset>
          <div class="controls">
            <button type="submit" class="primary">
              {running ? "Cancel" : "Convert"}
            </button>
            {running && <progress aria-label="Progress" value={progress?.fraction} />}
            <span role="status">
              {status === "cancelled" && "Cancelled."}
              {result?.saved && `Saved ${result.name} (${formatBytes(result.blob.size)}).`}
              {result && !result.saved && <Download {...result} />}
            </span>
          </div>
        </form>
      </section>
      <Problem title="The file cannot be converted" error={job.error} />
      <Warnings warnings={job.warnings} />
    </WithPipeline>
  );
}
