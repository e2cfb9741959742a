import type { Bin, Element } from "@sdk/flow";

/** An element in a {@link PipelineGraph}. */
export interface GraphElement {
  /** Unique in the graph: the names of the bins around it and its own, joined by slashes. */
  readonly id: string;
  readonly name: string;
  /** The name of its definition, such as "queue". */
  readonly type: string;
  /** The id of its bin, unless it is at the top. */
  readonly parent?: string;
  /** Nanoseconds in its own code, when the pipeline was made with `profile`. */
  readonly busyTime: number;
}

/** A link in a {@link PipelineGraph}, with what has passed through it. `element` is an id. */
export interface GraphLink {
  readonly from: { readonly element: string; readonly pad: string };
  readonly to: { readonly element: string; readonly pad: string };
  /** The negotiated caps as text, once there are any. */
  readonly caps?: string;
  readonly buffers: number;
  readonly bytes: number;
}

/** A pipeline at one moment, as plain JSON. A bin comes before its children. */
export interface PipelineGraph {
  readonly name: string;
  readonly elements: readonly GraphElement[];
  readonly links: readonly GraphLink[];
}

/** Describes a pipeline as it is now. Stopping removes sometimes pads, so to see a whole run call this on "eos". */
export function pipelineGraph(pipeline: Bin): PipelineGraph {
  const ids = new Map<Element | undefined, string>();
  const elements = pipeline.descendants.map((element): GraphElement => {
    const { name, definition, busyTime } = element;
    const parent = ids.get(element.parent);
    const id = (parent === undefined ? "" : `${parent}/`) + name.replace(/[\\/]/g, "\\$&");
    ids.set(element, id);
    return { id, name, type: definition.name, ...(parent !== undefined && { parent }), busyTime };
  });
  // A bin offers its children's own pads, so a pad may be met twice.
  const pads = new Set(pipeline.descendants.flatMap((element) => element.srcPads));
  const links = [...pads].flatMap(({ element, name, peer, caps, stats }): GraphLink[] => {
    const [from, to] = [ids.get(element), ids.get(peer?.element)];
    if (!peer || from === undefined || to === undefined) return [];
    const ends = { from: { element: from, pad: name }, to: { element: to, pad: peer.name } };
    return [{ ...ends, ...(caps && { caps: caps.toString() }), ...stats }];
  });
  return { name: pipeline.name, elements, links };
}
