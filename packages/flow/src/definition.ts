import { MediaError } from "./errors.js";
import type { PropertySpec, PropertySpecs } from "./properties.js";

/** Which way data goes through a pad: out of a `src` pad and into a `sink` pad. */
export type PadDirection = "src" | "sink";

/** Whether a pad always exists, appears with the data, or is made when something links to it. */
export type PadPresence = "always" | "sometimes" | "request";

/** The pads that an element can have under one name. `%u` in the name stands for a number. */
export interface PadTemplate {
  readonly name: string;
  readonly direction: PadDirection;
  readonly presence: PadPresence;
  /** Caps text. */
  readonly caps: string;
}

/** A pad as it is declared: its caps text alone for an always pad whose name starts with "src" or "sink". */
export type PadSpec =
  string | { readonly caps: string; readonly direction: PadDirection; readonly presence?: PadPresence };

/** Everything about an element that is known without running it. Manifests are generated from this. */
export interface ElementDefinition {
  readonly name: string;
  /** Words joined by slashes, as in GStreamer. Autoplugging looks for Demuxer, Parser, Muxer and Decoder. */
  readonly class: string;
  readonly description: string;
  /** Of the elements that fit, the highest is chosen. At 0, the default, it is never chosen unasked. */
  readonly rank?: number;
  readonly pads: Readonly<Record<string, PadSpec>>;
  /** Properties by camelCase name. Launch text and manifests spell them with hyphens. */
  readonly properties?: PropertySpecs;
  /** For a muxer, the file extensions that choose it. */
  readonly extensions?: readonly string[];
  /**
   * For a source or sink, the kinds of place that it opens, each with the property that takes the place:
   * "file", "fd", "blob", "stream" (Web streams), "node-stream", or a URL scheme.
   */
  readonly protocols?: Readonly<Record<string, string>>;
}

/** The static side of an element's class. */
export interface Defined {
  readonly definition: ElementDefinition;
  /** The properties that a base class gives to all of its elements. */
  readonly baseProperties?: PropertySpecs;
}

/** An element as its manifest lists it. */
export interface ElementDescription extends Omit<ElementDefinition, "pads" | "properties" | "rank"> {
  readonly rank: number;
  readonly padTemplates: readonly PadTemplate[];
  readonly properties: readonly (PropertySpec & { readonly name: string })[];
}

/** Declares an element. It returns its argument, with the exact types that {@link Props} needs. */
export function defineElement<const D extends ElementDefinition>(definition: D): D {
  return definition;
}

const templates = /* @__PURE__ */ new WeakMap<ElementDefinition, readonly PadTemplate[]>();

/** The same objects for every element of a kind, so that their caps are parsed once. */
export function padTemplatesOf(definition: ElementDefinition): readonly PadTemplate[] {
  if (!templates.has(definition)) templates.set(definition, readPads(definition));
  return templates.get(definition)!;
}

function readPads({ pads, name: element }: ElementDefinition): PadTemplate[] {
  return Object.entries(pads).map(([name, spec]) => {
    if (typeof spec !== "string") {
      return { name, direction: spec.direction, presence: spec.presence ?? "always", caps: spec.caps };
    }
    const direction = /^(src|sink)/.exec(name)?.[0] as PadDirection | undefined;
    if (!direction) throw new MediaError("usage", `the pad "${name}" of ${element} must declare its direction`);
    return { name, direction, presence: "always", caps: spec };
  });
}

export function propertiesOf(type: Defined): PropertySpecs {
  return { ...type.baseProperties, ...type.definition.properties };
}

export const hyphenate = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** Describes an element's class as plain JSON, with the properties of its base class included. */
export function describeElement(type: Defined): ElementDescription {
  const { name, class: kind, description, rank = 0, extensions, protocols } = type.definition;
  return {
    name,
    class: kind,
    rank,
    description,
    ...(extensions && { extensions }),
    ...(protocols && { protocols }),
    padTemplates: padTemplatesOf(type.definition),
    properties: Object.entries(propertiesOf(type)).map(([key, spec]) => ({ name: hyphenate(key), ...spec })),
  };
}
