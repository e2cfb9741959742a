/** Links the built command, libraries and plugins into the image that apps/cli/src/image/loader.ts runs. */
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type BuildOptions, buildSync } from "esbuild";
import { type Member, members, root } from "./workspace.js";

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

function loadersOf({ path, json }: Member): string[] {
  if (!existsSync(join(path, "plugin.json"))) return [];
  const { elements, typefinders } = JSON.parse(readFileSync(join(path, "plugin.json"), "utf8"));
  const modules = new Set<string>([...elements, ...typefinders].flatMap(({ module }) => module ?? []));
  const loaders = [...modules].map((module) => `"${module}": () => import(${JSON.stringify(join(path, module))})`);
  return [`"${json.name}": { ${loaders.join(", ")} }`];
}

const common: BuildOptions = {
  absWorkingDir: root,
  bundle: true,
  format: "cjs",
  platform: "node",
  target: "node20",
  logLevel: "error",
};
const PLACEHOLDER = "LINKED_PACKAGES";
const { outputFiles, metafile } = buildSync({
  ...common,
  stdin: {
    resolveDir: cli.path,
    contents: `import { run } from "./src/image/entry.ts";
      runCommand = (args) => run(args, { packages: ${PLACEHOLDER}, modules: { ${[...dependents.keys()].flatMap(loadersOf).join(",")} } });`,
  },
  // Commander loads child_process, which takes milliseconds, only for subcommands that are separate programs.
  banner: {
    js: `(function (load, filename) { "use strict"; let runCommand;
      const require = (id) => (id === "node:child_process" ? undefined : load(id));
      const imageUrl = load("node:url").pathToFileURL(filename).href;`,
  },
  footer: { js: "return runCommand; })" },
  define: { "import.meta.url": "imageUrl" },
  supported: { "dynamic-import": false },
  minify: true,
  legalComments: "none",
  metafile: true,
  write: false,
});

const inputs = Object.keys(metafile.inputs);
const packages = [...dependents].map(([{ folder, json }, dependent]) => ({
  name: json.name,
  version: json.version,
  dependent: dependent?.json.name,
  files: inputs.filter((file) => file.startsWith(`${folder}/`)).map((file) => file.slice(folder.length + 1)),
}));
// Read as Latin-1, which is the fastest, so anything else is escaped.
const source = outputFiles[0]!.text
  .replace(PLACEHOLDER, JSON.stringify(packages))
  .replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
writeFileSync(join(dist, "image.cjs"), source);
buildSync({ ...common, entryPoints: [join(cli.path, "src/start.ts")], outfile: join(dist, "start.cjs") });

for (const folder of new Set(inputs.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []))) {
  const licence = readdirSync(join(root, folder)).find((file) => /^licen[cs]e/i.test(file));
  copyFileSync(join(root, folder, licence!), join(dist, `LICENSE-${folder.split("/").at(-1)}`));
}

// V8 compiles a function when it is first called, so the image does the usual jobs once before its code is saved.
const scratch = mkdtempSync(join(tmpdir(), "link-cli-"));
const sample = join(root, "samples/sample.mp4");
const jobs = {
  typefind: [[sample]],
  probe: [[sample]],
  remux: [
    [sample, "a.mkv"],
    ["a.mkv", "a.ts"],
    ["a.ts", "a.mp4"],
  ],
};
for (const [command, lists] of Object.entries(jobs)) {
  const cache = join(dist, `image-${command}.cache`);
  writeFileSync(cache, "");
  const warm = `const { script, run } = require(${JSON.stringify(join(dist, "start.cjs"))}).loadImage("${command}");
    (async () => {
      for (const args of ${JSON.stringify(lists)}) if (!(await run(["${command}", ...args]))) throw new Error("declined");
      require("node:fs").writeFileSync(${JSON.stringify(cache)}, script.createCachedData());
    })();`;
  execFileSync(process.execPath, ["-e", warm], {
    cwd: scratch,
    env: { ...process.env, MEDIA_SDK_PLUGIN_PATH: "" },
    stdio: "pipe",
  });
}
rmSync(scratch, { recursive: true });
