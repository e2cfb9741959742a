import type { PipelineGraph } from "@sdk/media";
import type { ComponentChildren, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Problem } from "../notices.js";

interface Props {
  readonly graph: PipelineGraph | undefined;
  readonly children: ComponentChildren;
}

/** Lays a view out beside the pipeline that does its work. The layout library loads with the first graph. */
export function WithPipeline({ graph, children }: Props): VNode {
  const [diagram, setDiagram] = useState<typeof import("./diagram.js")>();
  const [error, setError] = useState<unknown>();
  useEffect(() => void (graph && import("./diagram.js").then(setDiagram, setError)), [!graph]);
  return (
    <div class="columns">
      <div class="stack">{children}</div>
      <section>
        <h2>Pipeline</h2>
        <Problem title="The graph cannot be drawn" error={error} />
        {!graph && <p class="hint">It is drawn here when it runs.</p>}
        {graph && diagram && <diagram.default graph={graph} />}
        {graph && (
          <details>
            <summary>Negotiated caps in full</summary>
            {graph.links.map(({ from, to, caps }, n) => (
              <p key={n}>
                {from.element}.{from.pad} → {to.element}.{to.pad}
                <code class="block">{caps ?? "bytes"}</code>
              </p>
            ))}
          </details>
        )}
      </section>
    </div>
  );
}
