import { Caps } from "@sdk/caps";
import type { PadDirection, PadTemplate } from "./definition.js";
import type { Element } from "./element.js";
import { MediaError } from "./errors.js";
import { fitsTemplate } from "./pad-set.js";
import type { SinkPad } from "./sink-pad.js";
import type { SrcPad } from "./src-pad.js";

/** The pads to link, by name. One that is left out is chosen by caps. */
export interface LinkOptions {
  readonly srcPad?: string | undefined;
  readonly sinkPad?: string | undefined;
}

type AnyPad = SrcPad | SinkPad;

function templates(element: Element, direction: PadDirection, presence: string, name?: string): PadTemplate[] {
  return element.padTemplates.filter(
    (template) =>
      template.direction === direction && template.presence === presence && (!name || fitsTemplate(template, name)),
  );
}

function freePads(element: Element, direction: PadDirection, name: string | undefined): AnyPad[] {
  const named = name === undefined ? undefined : element.getPad(name);
  // A named pad is offered even when taken, so that linking it says what it is linked to.
  if (name !== undefined) return named?.direction === direction ? [named] : [];
  return element.pads.filter((pad) => pad.direction === direction && !pad.peer);
}

const capsOf = (pad: AnyPad): Caps => (pad.direction === "src" && pad.caps) || pad.queryCaps();

/** Everything that the free and request pads of one side can handle. */
function offer(element: Element, direction: PadDirection, name: string | undefined): Caps | undefined {
  const all = [
    ...freePads(element, direction, name).map(capsOf),
    ...templates(element, direction, "request", name).map(({ caps }) => Caps.parse(caps)),
  ];
  return all.length > 0 ? all.reduce((a, b) => a.union(b)) : undefined;
}

/** The pad that suits `other`, or failing that the likeliest, whose refusal will name both caps. */
function choose(element: Element, direction: PadDirection, name: string | undefined, other: Caps): AnyPad {
  const pads = freePads(element, direction, name);
  const fitting = pads.find((pad) => capsOf(pad).canIntersect(other));
  if (fitting || (name && pads[0])) return fitting ?? pads[0]!;
  const requests = templates(element, direction, "request", name);
  const kind = other.name.split("/")[0]!;
  const template =
    requests.find(({ caps }) => Caps.parse(caps).canIntersect(other)) ??
    requests.find((request) => request.name.startsWith(kind)) ??
    requests[0];
  return template ? element.requestPad(name ?? template.name) : pads[0]!;
}

function noPad(element: Element, direction: PadDirection, name: string | undefined): MediaError {
  const names = element.padTemplates.filter((template) => template.direction === direction).map((t) => t.name);
  const wanted = name ? `${direction} pad "${name}"` : `free ${direction} pad`;
  return new MediaError("usage", `${element.name} has no ${wanted} (it has: ${names.join(", ") || "none"})`);
}

function connect(pad: SrcPad, sink: Element, name: string | undefined): SinkPad {
  const before = sink.pads;
  const target = choose(sink, "sink", name, capsOf(pad)) as SinkPad;
  try {
    pad.link(target);
  } catch (thrown) {
    if (!before.includes(target)) sink.releasePad(target);
    throw thrown;
  }
  return target;
}

/** Links the first fitting pad that appears, in this run and in later ones. */
function linkLater(source: Element, sink: Element, { srcPad, sinkPad }: LinkOptions): void {
  let target: SinkPad | undefined;
  sink.lifecycle.pendingLinks++;
  source.on("pad-added", (pad) => {
    if (target?.peer || pad.peer) return;
    const accepted = target?.queryCaps() ?? offer(sink, "sink", sinkPad);
    if (!(srcPad ? pad === source.getPad(srcPad) : accepted?.canIntersect(capsOf(pad)))) return;
    if (target) return pad.link(target);
    if (!accepted) throw noPad(sink, "sink", sinkPad);
    target = connect(pad, sink, sinkPad);
    sink.lifecycle.pendingLinks--;
  });
  source.on("no-more-pads", () => {
    if (target?.peer) return;
    const found =
      [...source.padSet.byName]
        .filter(([, pad]) => pad.direction === "src")
        .map(([name, pad]) => `${name} (${pad.caps?.name ?? "no caps"})`)
        .join(", ") || "none";
    const wanted = srcPad ? `pad "${srcPad}"` : `stream that ${sink.name} takes`;
    throw new MediaError("not-negotiated", `${source.name} found no ${wanted}; its pads are: ${found}`);
  });
}

export function linkElements(source: Element, sink: Element, options: LinkOptions): void {
  const accepted = offer(sink, "sink", options.sinkPad);
  if (!accepted) throw noPad(sink, "sink", options.sinkPad);
  if (offer(source, "src", options.srcPad)) {
    const before = source.pads;
    const pad = choose(source, "src", options.srcPad, accepted) as SrcPad;
    try {
      connect(pad, sink, options.sinkPad);
    } catch (thrown) {
      if (!before.includes(pad)) source.releasePad(pad);
      throw thrown;
    }
  } else if (templates(source, "src", "sometimes", options.srcPad).length > 0) linkLater(source, sink, options);
  else throw noPad(source, "src", options.srcPad);
}
