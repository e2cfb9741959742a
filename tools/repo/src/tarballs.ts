import { execSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { stage } from "./stage.js";
import { type PackageJson, published } from "./workspace.js";

const isTarball = (file: string): boolean => /^sdk-.*\.tgz$/.test(file);

/** The file name that `npm pack` gives a package. */
export const tarballName = ({ name, version }: PackageJson): string =>
  `${name.replace("@", "").replace("/", "-")}-${version}.tgz`;

/** Packs every published package into `folder`, in place of the tarballs that an earlier call left there. */
export function packAll(folder: string): void {
  const scratch = mkdtempSync(join(tmpdir(), "media-sdk-pack-"));
  try {
    const staged = stage(scratch).map((path) => `./@sdk/${basename(path)}`);
    execSync(`npm pack --loglevel=error ${staged.join(" ")}`, { cwd: scratch, stdio: ["ignore", "ignore", "inherit"] });
    if (existsSync(folder)) for (const file of readdirSync(folder).filter(isTarball)) rmSync(join(folder, file));
    mkdirSync(folder, { recursive: true });
    for (const file of readdirSync(scratch).filter(isTarball)) cpSync(join(scratch, file), join(folder, file));
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

/** The named packages and every sibling that they need. A name may leave out "@sdk/". */
export function withSiblings(names: readonly string[]): PackageJson[] {
  const all = new Map(published().map(({ json }) => [json.name, json]));
  const needed = new Set(names.map((name) => (name.startsWith("@") ? name : `@sdk/${name}`)));
  for (const name of needed) {
    const json = all.get(name);
    if (!json) throw new Error(`There is no package ${name}. There are: ${[...all.keys()].join(", ")}`);
    for (const used of Object.keys({ ...json.dependencies, ...json.peerDependencies })) {
      if (all.has(used)) needed.add(used);
    }
  }
  return [...needed].map((name) => all.get(name)!);
}

function quote(path: string): string {
  if (process.platform === "win32") return `"${path}"`;
  return /^[\w/.@+-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
}

/** npm looks up siblings in the registry even when it is given them. The scope is not ours, and a value that is no URL fails at once. */
const NO_REGISTRY = "--@sdk:registry=none";

/** The shell command that installs some packages with their siblings. */
export function installCommand(names: readonly string[], folder: string): string {
  const files = withSiblings(names).map((json) => quote(join(folder, tarballName(json))));
  return ["npm install", ...files, NO_REGISTRY].join(" ");
}
