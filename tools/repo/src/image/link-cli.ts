/** Links the command, the libraries and the plugins into the image that apps/cli/src/image/loader.ts runs. */
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { type Member, members, root } from "../workspace.js";
import { linkChunks, sourceOf } from "./chunks.js";

const byName = new Map(members().map((member) => [member.json.name, member]));
const cli = byName.get("@sdk/cli")!;
const dist = join(cli.path, "dist");

// Every workspace package under the command, each after the first that depends on it.
const dependents = new Map<Member, Member | undefined>([[cli, undefined]]);
for (const member of dependents.keys()) {
  for (const name of Object.keys(member.json.dependencies ?? {})) {
    const dependency = byName.get(name);
    if (dependency && !dependents.has(dependency)) dependents.set(dependency, member === cli ? undefined : member);
  }
}
dependents.delete(cli);

const manifests = Object.fromEntries(
  [...dependents.keys()]
    .filter(({ path }) => existsSync(join(path, "plugin.json")))
    .map(({ path, json }) => [json.name, JSON.parse(readFileSync(join(path, "plugin.json"), "utf8"))]),
);
// Only `inspect` shows descriptions, and it does not run from an image.
const brief = JSON.stringify(manifests, (key, value: unknown) => (key === "description" ? "" : value));
writeFileSync(join(dist, "manifests.json"), brief);

function loadersOf({ path, json }: Member): string[] {
  if (!manifests[json.name]) return [];
  const { elements, typefinders } = manifests[json.name];
  const modules = new Set<string>([...elements, ...typefinders].flatMap(({ module }) => module ?? []));
  const loaders = [...modules].map((module) => `"${module}": () => import(${JSON.stringify(sourceOf(path, module))})`);
  return [`"${json.name}": { ${loaders.join(", ")} }`];
}

const packages = [...dependents].map(([{ json }, dependent]) => ({
  name: json.name,
  version: json.version,
  dependent: dependent?.json.name,
}));
const { chunks, inputs } = await linkChunks(
  `import { run as runWith } from ${JSON.stringify(join(cli.path, "src/image/entry.ts"))};
  const modules = { ${[...dependents.keys()].flatMap(loadersOf).join(",")} };
  export const run = (args) => runWith(args, { packages: ${JSON.stringify(packages)}, modules });`,
  byName,
);

for (const folder of new Set(inputs.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []))) {
  const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
  copyFileSync(join(folder, licence!), join(dist, `LICENSE-${folder.split("/").at(-1)}`));
}

const scratch = mkdtempSync(join(tmpdir(), "link-cli-"));
for (const [entry, outfile] of [
  ["src/start.ts", join(dist, "start.cjs")],
  ["src/image/pack.ts", join(scratch, "pack.cjs")],
] as const) {
  buildSync({ entryPoints: [join(cli.path, entry)], outfile, bundle: true, platform: "node", target: "node20" });
}
writeFileSync(join(scratch, "chunks.json"), JSON.stringify([...chunks]));

// V8 compiles a function when it is first called, so each image does the usual jobs once before its code is saved.
const sample = join(root, "samples/sample.mp4");
const jobs = {
  remux: [
    [sample, "a.mkv"],
    ["a.mkv", "a.ts"],
    ["a.ts", "a.mp4", "--overwrite"],
  ],
  typefind: [[sample], ["--json", "a.mkv", "a.ts"]],
  probe: [[sample], ["--json", "a.mkv", "a.ts"]],
};
for (const [command, lists] of Object.entries(jobs)) {
  const warm = `require("./pack.cjs").pack(${JSON.stringify(dist)}, "${command}", require("./chunks.json"), ${JSON.stringify(lists)})`;
  execFileSync(process.execPath, ["-e", warm], {
    cwd: scratch,
    env: { ...process.env, MEDIA_SDK_PLUGIN_PATH: "" },
    stdio: "pipe",
  });
}
rmSync(scratch, { recursive: true });
