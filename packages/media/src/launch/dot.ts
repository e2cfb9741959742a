import type { GraphLink, PipelineGraph } from "./graph.js";

const MAX_LINE = 60;

/** Caps and names may come from a file. Graphviz gives a meaning to backslashes and to entities, even in quotes. */
const escapeText = (text: string): string =>
  text
    .replace(/[\\"]/g, "\\$&")
    .replaceAll("&", "&amp;")
    .replace(/\p{Cc}/gu, " ");

function label(...lines: string[]): string {
  const cut = lines.map((line) => (line.length > MAX_LINE ? `${line.slice(0, MAX_LINE)}...` : line));
  return `label="${cut.map(escapeText).join("\\n")}"`;
}

function linkLabel({ from, to, caps, buffers, bytes }: GraphLink): string {
  const counters = buffers > 0 ? [`${buffers} buffers, ${bytes} bytes`] : [];
  return label(`${from.pad} to ${to.pad}`, ...(caps?.split(/, (?=[\w-]+=)/) ?? []), ...counters);
}

/** Writes a graph in Graphviz's DOT language, with bins as clusters and caps on the links. */
export function toDot({ name, elements, links }: PipelineGraph): string {
  const numbers = new Map(elements.map(({ id }, index) => [id, index]));
  const linked = new Set(links.flatMap(({ from, to }) => [from.element, to.element]));
  const contents = (parent: string | undefined): string[] =>
    elements
      .filter((element) => element.parent === parent)
      .flatMap((element) => {
        const [number, title] = [numbers.get(element.id), label(element.name, `(${element.type})`)];
        const node = `e${number} [${title}];`;
        const children = contents(element.id);
        if (children.length === 0) return [node];
        const inside = [`${title};`, ...(linked.has(element.id) ? [node] : []), ...children];
        return [`subgraph cluster_${number} {`, ...inside.map((line) => `  ${line}`), "}"];
      });
  const edges = links.map(
    (link) => `e${numbers.get(link.from.element)} -> e${numbers.get(link.to.element)} [${linkLabel(link)}];`,
  );
  const style = ["rankdir=LR;", "node [shape=box, style=rounded];", "edge [fontsize=9];"];
  const body = [`${label(name)};`, ...style, ...contents(undefined), ...edges];
  return `digraph {\n${body.map((line) => `  ${line}\n`).join("")}}\n`;
}
