import type { ElementEntry, Manifest, Plugin, RegisteredElement, Registry } from "@sdk/registry";
import { listOf, table } from "./format.js";

type TypefinderEntry = NonNullable<Manifest["typefinders"]>[number];

const section = (title: string, lines: string[]): string[] => (lines.length > 0 ? ["", title, ...lines] : []);

/** A table of the facts that have a value. */
function facts(values: Record<string, string | undefined>): string[] {
  return table(
    Object.entries(values).flatMap(([name, value]) => (value ? [[name, value]] : [])),
    "  ",
  );
}

function heading({ manifest: { name, description }, origin }: Plugin): string {
  return name + (origin?.version ? ` ${origin.version}` : "") + (description ? `: ${description}` : "");
}

function elementRows({ manifest }: Plugin, registry: Registry): string[] {
  const rows = (manifest.elements ?? []).map(({ name, description }) => {
    const owner = registry.getElement(name)?.plugin;
    return [name, owner === manifest.name ? description : `(overridden by ${owner})`];
  });
  return table(rows, "  ");
}

/** A plugin's part of the list of all plugins. */
export function summarizePlugin(plugin: Plugin, registry: Registry): string[] {
  const count = plugin.manifest.typefinders?.length ?? 0;
  const typefinders = count > 0 ? [`  ${count} typefinder${count === 1 ? "" : "s"}`] : [];
  return [heading(plugin), ...elementRows(plugin, registry), ...typefinders];
}

export function describePlugin(plugin: Plugin, registry: Registry): string[] {
  const typefinders = (plugin.manifest.typefinders ?? []).map(({ name, mime, extensions }) => [
    name,
    mime,
    extensions.join(", "),
  ]);
  return [
    heading(plugin),
    ...facts({ package: plugin.origin?.package, folder: plugin.origin?.folder }),
    ...section("Elements", elementRows(plugin, registry)),
    ...section("Typefinders", table(typefinders, "  ")),
  ];
}

function describeProperty(property: ElementEntry["properties"][number]): string[] {
  const type = listOf(
    property.type === "enum" && property.values ? `one of ${property.values.join(" | ")}` : property.type,
    "min" in property && `from ${property.min}`,
    "max" in property && `up to ${property.max}`,
    "default" in property && `default ${JSON.stringify(property.default)}`,
    property.type === "object" && "set from code",
  );
  return [`  ${property.name}: ${type}`, `    ${property.description}`];
}

export function describeElement(element: RegisteredElement): string[] {
  const pads = element.padTemplates.flatMap(({ name, direction, presence, caps }) => [
    `  ${name}: ${direction}, ${presence}`,
    ...caps.split(/;\s*/).map((structure) => `    ${structure.replace(/\s+/g, " ")}`),
  ]);
  return [
    `${element.name}: ${element.description}`,
    ...facts({
      plugin: element.plugin,
      class: element.class,
      rank: String(element.rank),
      extensions: element.extensions?.join(", "),
      protocols: Object.keys(element.protocols ?? {}).join(", "),
    }),
    ...section("Pads", pads),
    ...section("Properties", element.properties.flatMap(describeProperty)),
  ];
}

export function describeTypefinder({ name, caps, mime, extensions, rank, signatures = [] }: TypefinderEntry): string[] {
  const rows = signatures.map(({ offset, hex, probability }) => [`at ${offset}`, hex, `${probability}%`]);
  return [
    `${name}: a typefinder`,
    ...facts({ caps, mime, extensions: extensions.join(", "), rank: String(rank) }),
    ...section("Signatures", table(rows, "  ")),
  ];
}
