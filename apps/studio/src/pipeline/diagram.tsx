import dagre, { type EdgeLabel, type GraphLabel, type NodeLabel } from "@dagrejs/dagre";
import { Caps } from "@sdk/caps";
import type { GraphLink, PipelineGraph } from "@sdk/media";
import type { VNode } from "preact";
import { useId, useMemo } from "preact/hooks";
import { formatBytes } from "../format.js";

type Layout = InstanceType<typeof dagre.graphlib.Graph<GraphLabel, NodeLabel, EdgeLabel>>;

/** The text is monospaced, so its width is known without measuring. */
const CHARACTER = 6.7;
const COUNTERS_WIDTH = 24 * CHARACTER;

function capsLabel({ caps }: GraphLink): string {
  const parsed = caps === undefined ? undefined : Caps.parse(caps);
  const [width, height, rate] = ["width", "height", "rate"].map((field) => parsed?.getNumber(field));
  return `${parsed?.name ?? "bytes"}${width ? ` ${width}×${height}` : rate ? ` ${rate} Hz` : ""}`;
}

function layOut({ elements, links }: PipelineGraph): Layout {
  const layout: Layout = new dagre.graphlib.Graph({ compound: true, multigraph: true });
  layout.setGraph({ nodesep: 16, edgesep: 12, ranksep: 22, marginx: 2, marginy: 2 });
  for (const { id, name, parent } of elements) {
    layout.setNode(`/${id}`, { width: name.length * CHARACTER + 28, height: 26 });
    if (parent) layout.setParent(`/${id}`, `/${parent}`);
  }
  for (const [n, link] of links.entries()) {
    const label = {
      width: Math.max(capsLabel(link).length * CHARACTER, COUNTERS_WIDTH),
      height: 28,
      labelpos: "c" as const,
    };
    layout.setEdge(`/${link.from.element}`, `/${link.to.element}`, label, String(n));
  }
  dagre.layout(layout);
  return layout;
}

/** Draws a pipeline from top to bottom. It is laid out again only when more than its counters has changed. */
export default function Diagram({ graph }: { graph: PipelineGraph }): VNode {
  const shape = JSON.stringify([graph.elements.map(({ id }) => id), graph.links.map(({ to, caps }) => [to, caps])]);
  const layout = useMemo(() => layOut(graph), [shape]);
  const arrow = useId();
  const size = layout.graph();
  const bins = new Set(graph.elements.map(({ parent }) => parent));
  return (
    <svg
      class="diagram"
      role="img"
      aria-label="Pipeline graph"
      width={size.width}
      viewBox={`0 0 ${size.width} ${size.height}`}
    >
      <marker id={arrow} viewBox="0 0 6 6" refX="6" refY="3" markerWidth="5" markerHeight="5" orient="auto">
        <path d="M0 0 6 3 0 6z" />
      </marker>
      {graph.elements.map(({ id, name }) => {
        const { x = 0, y = 0, width, height } = layout.node(`/${id}`);
        const [left, top] = [x - width / 2, y - height / 2];
        return (
          <g key={id} class={bins.has(id) ? "bin" : "element"}>
            <rect x={left} y={top} width={width} height={height} rx="6" />
            <text {...(bins.has(id) ? { x: left + 8, y: top + 15 } : { x, y: y + 4 })}>{name}</text>
          </g>
        );
      })}
      {graph.links.map((link, n) => {
        const { points = [], x = 0, y = 0 } = layout.edge(`/${link.from.element}`, `/${link.to.element}`, String(n));
        return (
          <g key={n} class="link">
            <title>{link.caps}</title>
            <polyline marker-end={`url(#${arrow})`} points={points.map((point) => `${point.x},${point.y}`).join(" ")} />
            <rect x={x - COUNTERS_WIDTH / 2} y={y - 13} width={COUNTERS_WIDTH} height="26" />
            <text x={x} y={y - 3}>
              {capsLabel(link)}
            </text>
            <text x={x} y={y + 10} class="counters">
              {link.buffers} buffers{link.bytes > 0 && ` · ${formatBytes(link.bytes)}`}
            </text>
          </g>
        );
      })}
    </svg>
  );
}
