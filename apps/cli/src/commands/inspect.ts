import { MediaError } from "@sdk/flow";
import type { Plugin, Registry } from "@sdk/registry";
import { describeElement, describePlugin, describeTypefinder, summarizePlugin } from "../descriptions.js";
import type { Session } from "../session.js";
import { printAll } from "../terminal.js";

/** The manifest, with where it was found. */
const pluginJson = ({ manifest, origin }: Plugin): object => ({ ...manifest, ...origin });

function findPlugin({ plugins }: Registry, name: string): Plugin | undefined {
  return (
    plugins.find(({ manifest, origin }) => manifest.name === name || origin?.package === name) ??
    plugins.find(({ manifest }) => manifest.name.replace(/^.*plugin-|^@.*\//, "") === name)
  );
}

function notFound(registry: Registry, name: string): MediaError {
  const start = name.toLowerCase().slice(0, 4);
  const similar = registry.elements.filter((element) => element.name.includes(start)).map((element) => element.name);
  const advice =
    similar.length > 0 ? `similar elements: ${similar.slice(0, 8).join(", ")}` : "inspect alone lists them";
  return new MediaError("missing-plugin", `no plugin, element or typefinder is named "${name}"; ${advice}`);
}

/** The JSON and the text for a name. An element comes before a plugin of that name, and that before a typefinder. */
function lookUp(registry: Registry, name: string | undefined): [object, string[]] {
  const { plugins, problems } = registry;
  if (name === undefined) {
    return [
      { plugins: plugins.map(pluginJson), problems },
      plugins.flatMap((plugin) => summarizePlugin(plugin, registry)),
    ];
  }
  const element = registry.getElement(name);
  if (element) return [element, describeElement(element)];
  const plugin = findPlugin(registry, name);
  if (plugin) return [pluginJson(plugin), describePlugin(plugin, registry)];
  const typefinder = registry.detector.list().find((entry) => entry.name === name);
  if (typefinder) return [typefinder, describeTypefinder(typefinder)];
  throw notFound(registry, name);
}

/** `media-sdk inspect`. It reads manifests, and loads no plugin's code. */
export function inspect({ registry }: Session, { json }: { json?: boolean }, name: string | undefined): void {
  const [value, lines] = lookUp(registry, name);
  printAll(json ? [JSON.stringify(value)] : lines);
}
