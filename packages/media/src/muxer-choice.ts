import { Caps } from "@sdk/caps";
import { MediaError, type PadTemplate } from "@sdk/flow";
import type { RegisteredElement, Registry } from "@sdk/registry";
import type { Output } from "./endpoints.js";

/** How a stream gets into a muxer: the pad template, and the parser that converts it first if one must. */
export interface Route {
  readonly template: PadTemplate;
  readonly parser?: RegisteredElement;
}

/** The muxer for a format, which is an extension or an element's name, or else for the output's extension. */
export function chooseMuxer(registry: Registry, output: Output, format: string | undefined): RegisteredElement {
  const named = format === undefined ? undefined : registry.getElement(format);
  if (named?.class.split("/").includes("Muxer")) return named;
  const path = typeof output === "string" ? output : output instanceof URL ? output.pathname : "";
  const extension = format ?? /\.([^./\\]+)$/.exec(path)?.[1];
  const [best] = extension === undefined ? [] : registry.findElements({ class: "Muxer", extension });
  if (best) return best;
  const known = new Set(registry.findElements({ class: "Muxer" }).flatMap(({ extensions }) => extensions ?? []));
  const list = `the plugins write: ${[...known].sort().join(", ") || "nothing"}`;
  throw extension === undefined
    ? new MediaError("usage", `the output has no extension, so name a container with "format"; ${list}`)
    : new MediaError("missing-plugin", `no plugin writes .${extension} files; ${list}`);
}

const parsed = /* @__PURE__ */ new WeakMap<PadTemplate, Caps>();

function capsOf(template: PadTemplate): Caps {
  if (!parsed.has(template)) parsed.set(template, Caps.parse(template.caps));
  return parsed.get(template)!;
}

const inputsOf = (muxer: RegisteredElement): PadTemplate[] =>
  muxer.padTemplates.filter(({ direction }) => direction === "sink");

/** Everything that a muxer takes. */
export function acceptedCaps(muxer: RegisteredElement): Caps {
  return Caps.from(inputsOf(muxer).flatMap((template) => capsOf(template).structures));
}

/** The way into a muxer for a stream, or undefined if it cannot carry it. */
export function findRoute(registry: Registry, muxer: RegisteredElement, caps: Caps): Route | undefined {
  const inputs = inputsOf(muxer).map((template) => ({ template, accepted: capsOf(template) }));
  const direct = inputs.find(({ accepted }) => caps.isSubsetOf(accepted));
  if (direct) return { template: direct.template };
  for (const { template, accepted } of inputs) {
    const produces = accepted.intersect(Caps.of(caps.name));
    const parsers = produces.isEmpty ? [] : registry.findElements({ class: "Parser", accepts: caps, produces });
    // Caps that lack a field meet a template that requires it, but its pad refuses them.
    const parser = parsers.find((candidate) => caps.isSubsetOf(acceptedCaps(candidate)));
    if (parser) return { template, parser };
  }
  return undefined;
}
