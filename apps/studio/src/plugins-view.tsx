import type { ElementEntry, Manifest } from "@sdk/registry";
import { Fragment, type VNode } from "preact";
import { useState } from "preact/hooks";
import { registry } from "./registry.js";

function ElementDetails({ element }: { element: ElementEntry }): VNode {
  return (
    <details>
      <summary>
        <code>{element.name}</code> <small>{element.description}</small>
      </summary>
      <p class="hint">
        {element.class}, rank {element.rank}
      </p>
      <dl>
        {element.padTemplates.map(({ name, direction, presence, caps }) => (
          <Fragment key={name}>
            <dt>pad {name}</dt>
            <dd>
              {direction}, {presence} <code class="block">{caps}</code>
            </dd>
          </Fragment>
        ))}
        {element.properties.map((property) => (
          <Fragment key={property.name}>
            <dt>{property.name}</dt>
            <dd>
              {property.description}
              <code class="block">
                {property.type === "enum" ? property.values.join(" | ") : property.type}
                {"default" in property && ` = ${JSON.stringify(property.default)}`}
              </code>
            </dd>
          </Fragment>
        ))}
      </dl>
    </details>
  );
}

/** The part of a manifest that mentions a text. */
function narrow(manifest: Manifest, search: string): Required<Pick<Manifest, "elements" | "typefinders">> {
  const mentions = (...texts: string[]): boolean => [manifest.name, ...texts].join(" ").toLowerCase().includes(search);
  return {
    elements: manifest.elements?.filter((entry) => mentions(entry.name, entry.class, entry.description)) ?? [],
    typefinders: manifest.typefinders?.filter(({ name, caps }) => mentions(name, caps)) ?? [],
  };
}

/** Lists the plugins from their manifests, which loads none of their code. */
export function PluginsView(): VNode {
  const [search, setSearch] = useState("");
  const found = registry.plugins
    .map(({ manifest }) => ({ ...manifest, ...narrow(manifest, search.trim().toLowerCase()) }))
    .filter(({ elements, typefinders }) => elements.length + typefinders.length > 0);
  return (
    <div class="stack">
      <label class="field">
        Search the plugins
        <input
          type="search"
          placeholder="mux, decoder, ogg…"
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
      </label>
      {found.length === 0 && <p role="status">No plugin matches.</p>}
      <div class="plugins">
        {found.map(({ name, description, elements, typefinders }) => (
          <section key={name}>
            <h2>{name}</h2>
            <p class="hint">{description}</p>
            {elements.map((element) => (
              <ElementDetails key={element.name} element={element} />
            ))}
            {typefinders.length > 0 && (
              <details>
                <summary>Typefinders ({typefinders.length})</summary>
                <code class="block">{typefinders.map((finder) => finder.name).join(", ")}</code>
              </details>
            )}
          </section>
        ))}
      </div>
    </div>
  );
}
