import { type ProbeResult, packets } from "@sdk/media";
import { Fragment, type VNode } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import { Cover } from "../blob-views.js";
import { formatTime, streamDetails } from "../format.js";
import { Problem, Warnings } from "../notices.js";
import { WithPipeline } from "../pipeline/with-pipeline.js";
import { registry } from "../registry.js";
import { useJob } from "../use-job.js";
import { Bitrate } from "./bitrate.js";
import { BitratePlot } from "./bitrate-plot.js";

function Facts({ facts }: { facts: readonly (readonly [string, unknown])[] }): VNode {
  return (
    <dl>
      {facts.map(([name, value]) => (
        <Fragment key={name}>
          <dt>{name}</dt>
          <dd>{String(value)}</dd>
        </Fragment>
      ))}
    </dl>
  );
}

/** Shows what probing found, and reads every packet for the plot. */
export function InspectView({ file, info }: { file: File; info: ProbeResult }): VNode {
  const bitrate = useMemo(() => new Bitrate(), []);
  const scan = useJob<void>();
  useEffect(() => {
    scan.run(async (hooks) => {
      for await (const packet of packets(file, { registry, ...hooks })) bitrate.add(packet);
    });
  }, []);
  const tags = Object.entries(info.tags).filter(([, value]) => typeof value !== "object");
  const images = Object.values(info.tags).flatMap((value) => (typeof value === "object" ? value : []));

  return (
    <WithPipeline graph={scan.graph}>
      <Problem title="Not all of the file can be read" error={scan.error} />
      <Warnings warnings={[...info.warnings, ...scan.warnings]} />
      <section class="summary">
        <div>
          <h2>File</h2>
          <Facts
            facts={[
              ["Type", `${info.container} (${info.mime})`],
              ["Certainty", `${info.probability}%`],
              ["Duration", info.duration === undefined ? "unknown" : formatTime(info.duration)],
            ]}
          />
        </div>
        {images.map((image, n) => (
          <Cover key={n} image={image} />
        ))}
      </section>
      <section>
        <h2>Streams</h2>
        <table aria-label="Streams">
          <thead>
            <tr>
              <th>#</th>
              <th>Type</th>
              <th>Codec</th>
              <th>Details</th>
            </tr>
          </thead>
          <tbody>
            {info.streams.map((stream) => (
              <tr key={stream.index}>
                <td>{stream.index}</td>
                <td>{stream.type}</td>
                <td>
                  {stream.codec} <code class="block">{stream.codecString}</code>
                </td>
                <td>{streamDetails(stream)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </section>
      <section aria-busy={scan.status === "running"}>
        <h2>Bitrate</h2>
        <BitratePlot bitrate={bitrate} duration={info.duration} />
      </section>
      <section>
        <h2>Tags</h2>
        {tags.length > 0 ? <Facts facts={tags} /> : <p class="hint">The file has none.</p>}
      </section>
    </WithPipeline>
  );
}
