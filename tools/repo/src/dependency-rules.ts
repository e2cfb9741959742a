import type { PackageJson } from "./workspace.js";

/** What each library uses directly. It may also use whatever those use. */
const USES: Record<string, readonly string[]> = {
  bytes: [],
  queue: [],
  caps: [],
  bits: ["bytes"],
  strings: ["bytes"],
  typefind: ["bytes", "caps"],
  codecs: ["bytes", "bits", "strings", "caps"],
  flow: ["caps", "queue"],
  "base-elements": ["flow", "bytes", "queue"],
  registry: ["flow", "typefind"],
  media: ["registry", "codecs"],
  harness: ["registry"],
};
const NO_THIRD_PARTY = ["bytes", "bits", "strings", "queue", "caps"];
const NODE_ALLOWED = /^(plugins\/node\/|apps\/cli\/|tools\/|[^/]+\/[^/]+\/src\/node[./])/;

const below = (name: string): string[] => (USES[name] ?? []).flatMap((used) => [used, ...below(used)]);

function mayUse(folder: string, dependency: string): boolean {
  const [group, name = ""] = folder.split("/");
  const sibling = /^@sdk\/(.*)/.exec(dependency)?.[1];
  if (sibling === undefined) return group !== "packages" || !NO_THIRD_PARTY.includes(name);
  if (group === "packages") return below(name).includes(sibling);
  return group !== "plugins" || sibling in USES;
}

/** The faults of one package. `imports` maps each source file, from the repository's root, to what it imports. */
export function dependencyFaults(folder: string, json: PackageJson, imports: ReadonlyMap<string, string[]>): string[] {
  const declared = Object.keys({ ...json.dependencies, ...json.peerDependencies });
  const faults = declared.filter((name) => !mayUse(folder, name)).map((name) => `${folder} may not depend on ${name}`);
  if (folder.startsWith("packages/") && !(folder.slice(9) in USES)) faults.push(`${folder} has no place in the layers`);
  const used = new Set<string>();
  for (const [file, specifiers] of imports) {
    for (const specifier of specifiers) {
      if (specifier.startsWith(".")) {
        const target = new URL(specifier, `file:///${file}`).pathname;
        if (!target.startsWith(`/${folder}/`) && !json.private) faults.push(`${file} reaches out of its package`);
      } else if (specifier.startsWith("node:")) {
        if (!NODE_ALLOWED.test(file)) faults.push(`${file} may not import ${specifier}`);
      } else {
        const name = /^(@[^/]+\/)?[^/]+/.exec(specifier)![0];
        // A third-party devDependency that source imports is one that the build bundles.
        const bundled = !name.startsWith("@sdk/") && name in (json.devDependencies ?? {}) && mayUse(folder, name);
        used.add(name);
        if (!declared.includes(name) && !bundled && !json.private)
          faults.push(`${file} imports ${name}, which is not declared`);
      }
    }
  }
  // An application depends on plugins so that they are discovered, not to import them.
  const idle = declared.filter(
    (name) => !used.has(name) && !(folder.startsWith("apps/") && name.startsWith("@sdk/plugin-")),
  );
  return [...faults, ...(json.private ? [] : idle.map((name) => `${folder} declares ${name} and does not use it`))];
}
