import { Bin, type Element, MediaError } from "@sdk/flow";
import type { RegisteredElement, Registry } from "@sdk/registry";
import { didYouMean, mistake } from "./mistakes.js";
import type { Assignment, Description, Node } from "./syntax.js";

/** What a node turns out to be. A bin has no entry. */
interface Choice {
  readonly node: Node;
  readonly entry: RegisteredElement | undefined;
  readonly properties: readonly Assignment[];
}

const nameOf = (node: Node): Assignment | undefined => node.properties.findLast(({ name }) => name === "name");
const plain = (property: string): string => property.replace(/[-_]/g, "").toLowerCase();

/** A URL stands for a source, or for a sink if something links into it. */
function chooseForUrl(node: Node, { text, links }: Description, registry: Registry): Choice {
  const protocol = node.type.slice(0, node.type.indexOf(":")).toLowerCase();
  const role = links.some(({ to }) => to.target === node) ? "Sink" : "Source";
  const [entry] = registry.findElements({ class: role, protocol });
  if (!entry) throw mistake(text, node.at, `no plugin has a ${role.toLowerCase()} for ${protocol} URLs`);
  let value = node.type;
  try {
    if (protocol === "file") value = decodeURIComponent(new URL(value).pathname).replace(/^\/(?=[a-z]:)/i, "");
  } catch (cause) {
    throw mistake(text, node.at, "this is not a valid URL", cause);
  }
  return { node, entry, properties: [{ name: entry.protocols![protocol]!, value, at: node.at, valueAt: node.at }] };
}

/** Checks a node's type and the names of its properties against the manifests, which loads no code. */
function choose(node: Node, description: Description, registry: Registry): Choice {
  const { text } = description;
  const { entry, properties } =
    node.kind === "url"
      ? chooseForUrl(node, description, registry)
      : { entry: node.kind === "bin" ? undefined : registry.getElement(node.type), properties: [] };
  if (!entry && node.kind !== "bin") {
    const names = registry.elements.map(({ name }) => name);
    throw mistake(text, node.at, `no plugin has an element "${node.type}"${didYouMean(node.type, names) ?? ""}`);
  }
  const known = ["name", ...(entry?.properties ?? []).map(({ name }) => name)];
  const given = node.properties.map((property) => {
    const name = known.find((candidate) => plain(candidate) === plain(property.name));
    if (name) return { ...property, name };
    const advice = didYouMean(property.name, known) ?? `; it has ${known.join(", ")}`;
    throw mistake(text, property.at, `${entry?.name ?? "a bin"} has no property "${property.name}"${advice}`);
  });
  return { node, entry, properties: [...properties, ...given.filter(({ name }) => name !== "name")] };
}

/** Names are unique in the whole text, since a reference reaches into any bin. */
function chooseNames(choices: readonly Choice[], text: string): string[] {
  const taken = new Set<string>();
  for (const { value, valueAt } of choices.flatMap(({ node }) => nameOf(node) ?? [])) {
    if (value === "") throw mistake(text, valueAt, "a name cannot be empty");
    if (taken.has(value)) throw mistake(text, valueAt, `two elements are named "${value}"`);
    taken.add(value);
  }
  return choices.map(({ node, entry }) => {
    let name = nameOf(node)?.value;
    for (let n = 0; name === undefined; n++) {
      const numbered = `${entry?.name ?? "bin"}${n}`;
      if (!taken.has(numbered)) name = numbered;
    }
    taken.add(name);
    return name;
  });
}

async function make({ node, entry, properties }: Choice, name: string, text: string, from: Registry): Promise<Element> {
  if (!entry) return new Bin({ name });
  const attempt = (given: readonly Assignment[]): Promise<Element> =>
    from.make(entry.name, { ...Object.fromEntries(given.map((property) => [property.name, property.value])), name });
  try {
    return await attempt(properties);
  } catch (thrown) {
    if (!MediaError.is(thrown) || thrown.code !== "usage") throw thrown;
    // The error does not say where in the text its value is, so the values are tried one at a time.
    for (const property of properties) {
      await attempt([property]).catch((cause: unknown) => {
        throw mistake(text, property.valueAt, (cause as Error).message, cause);
      });
    }
    throw mistake(text, node.at, thrown.message, thrown);
  }
}

/** Makes the element of each node, and adds it to its bin or to `top`. */
export async function makeElements(
  description: Description,
  registry: Registry,
  top: Bin,
): Promise<Map<Node, Element>> {
  const choices = description.nodes.map((node) => choose(node, description, registry));
  const names = chooseNames(choices, description.text);
  const made = new Map<Node, Element>();
  for (const [index, choice] of choices.entries()) {
    const { node } = choice;
    const bin = node.parent ? (made.get(node.parent) as Bin) : top;
    made.set(node, bin.add(await make(choice, names[index]!, description.text, registry)));
  }
  return made;
}
