import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

/** What the template imports. */
const PEERS = ["@sdk/base-elements", "@sdk/bytes", "@sdk/caps", "@sdk/flow", "@sdk/typefind"];
/** What its build and its test need besides. */
const TOOLS = ["@sdk/harness", "@sdk/plugin-tools", "@sdk/queue", "@sdk/registry"];

type Tarballs = Map<string, { readonly file: string; readonly version: string }>;

function findTarballs(folder: string): Tarballs {
  const found: Tarballs = new Map();
  for (const file of existsSync(folder) ? readdirSync(folder).sort() : []) {
    const [, name, version] = /^sdk-(.+?)-(\d+\.\d+\.\d+.*)\.tgz$/.exec(file) ?? [];
    if (!version) continue;
    if (found.has(`@sdk/${name}`)) throw new Error(`${folder} has two versions of @sdk/${name}; remove one`);
    found.set(`@sdk/${name}`, { file, version });
  }
  const missing = [...PEERS, ...TOOLS].find((name) => !found.has(name));
  if (missing) throw new Error(`${folder} has no tarball of ${missing}; "npm run tarballs" in the SDK makes them`);
  return found;
}

function packageJson(name: string, title: string, tarballs: Tarballs): object {
  const vendored = [...tarballs].map(([sibling, { file }]) => [sibling, `file:vendor/${file}`]);
  return {
    name,
    version: "0.1.0",
    description: `Reads ${title} sound files`,
    keywords: ["media-sdk-plugin"],
    type: "module",
    sideEffects: false,
    exports: { ".": { types: "./dist/index.d.ts", default: "./dist/index.js" }, "./package.json": "./package.json" },
    files: ["dist", "plugin.json"],
    "media-sdk": { manifest: "./plugin.json" },
    scripts: {
      build: "tsc && media-sdk-plugin manifest",
      prepare: "npm run build",
      test: "tsc && media-sdk-plugin manifest --check && node --test",
    },
    peerDependencies: Object.fromEntries(PEERS.map((peer) => [peer, `^${tarballs.get(peer)!.version}`])),
    // npm installs a missing peer from the registry unless it is optional.
    peerDependenciesMeta: Object.fromEntries(PEERS.map((peer) => [peer, { optional: true }])),
    devDependencies: { ...Object.fromEntries(vendored), typescript: "~6.0.3" },
  };
}

/** A tenth of a second of a tone, in the template's format. */
function sampleFile(magic: string): Buffer {
  const block = [80, ...Array.from({ length: 80 }, (_, n) => Math.round(8000 * Math.sin((n * Math.PI) / 8)))];
  const numbers = [8000, ...Array.from({ length: 10 }, () => block).flat()];
  return Buffer.concat([Buffer.from(magic), Buffer.from(numbers.flatMap((number) => [number, number >> 8]))]);
}

/** Writes a working plugin package into a new or empty folder. The format's name comes from the folder's. */
export function createPlugin(folder: string, tarballFolder: string): void {
  const name = basename(resolve(folder))
    .toLowerCase()
    .replace(/[^a-z\d]+/g, "-")
    .replace(/^-|-$/g, "");
  const id = name.replace(/^(media-sdk-)?plugin-|-plugin$|-/g, "");
  if (!/^[a-z]/.test(id)) throw new Error("the folder's name becomes the format's, so start it with a letter, a to z");
  if (existsSync(folder) && (!statSync(folder).isDirectory() || readdirSync(folder).some((file) => file !== ".git"))) {
    throw new Error(`${folder} exists and is not an empty folder`);
  }
  const tarballs = findTarballs(tarballFolder);

  const title = id[0]!.toUpperCase() + id.slice(1);
  const magic = `${id.toUpperCase()} SOUND`;
  const words: Record<string, string> = { acme: id, Acme: title, ACME: id.toUpperCase() };
  const rename = (text: string): string =>
    text.replace(/acme|41434d4520534f554e44/gi, (word) => words[word] ?? Buffer.from(magic).toString("hex"));
  const write = (file: string, content: string | Buffer): void => {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), content);
  };

  const template = fileURLToPath(new URL("../template/", import.meta.url));
  for (const file of readdirSync(template, { recursive: true, encoding: "utf8" })) {
    if (statSync(join(template, file)).isFile())
      write(rename(file), rename(readFileSync(join(template, file), "utf8")));
  }
  write("package.json", `${JSON.stringify(packageJson(name, title, tarballs), null, 2)}\n`);
  write(".npmrc", "# The @sdk scope on the public registry is not the SDK's.\n@sdk:registry=none\n");
  write(".gitignore", "node_modules\ndist\n/*.tgz\n");
  write(`test/sample.${id}`, sampleFile(magic));
  mkdirSync(join(folder, "vendor"));
  for (const { file } of tarballs.values()) copyFileSync(join(tarballFolder, file), join(folder, "vendor", file));
}
