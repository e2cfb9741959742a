/**
 * Builds the package in the working directory. `--js` skips the type check and declarations.
 *
 * Each entry point is bundled, because Node pays for every module that it loads at start.
 */
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

interface PackageJson {
  exports?: Record<string, string | { default: string }>;
  "media-sdk"?: unknown;
  dependencies?: Record<string, string>;
  build?: {
    /** Sources to bundle beside the exported ones, such as that of a command. */
    entries?: string[];
    /** Development dependencies to shake into the bundle, where loading them whole would slow the start. */
    inline?: string[];
  };
}

const json = JSON.parse(readFileSync("package.json", "utf8")) as PackageJson;
const { exports = {}, "media-sdk": plugin, dependencies = {}, build: { entries = [], inline = [] } = {} } = json;
const sourcesIn = (folder: string): string[] =>
  existsSync(folder) ? readdirSync(folder).flatMap((name) => (name.endsWith(".ts") ? [`${folder}/${name}`] : [])) : [];
const exported = Object.values(exports)
  .flatMap((target) => (typeof target === "string" ? [] : [target.default.replace(/^\.\/dist(.*)\.js$/, "src$1.ts")]))
  .filter((source) => existsSync(source));
const lazy = plugin ? [...sourcesIn("src/elements"), ...sourcesIn("src/typefinders")] : [];
const withTypes = !process.argv.includes("--js");

// Commander is CommonJS, and needs a `require` once it is inlined. It loads child_process, which takes milliseconds,
// only for subcommands that are separate programs, and ours are not.
const banner = inline.includes("commander")
  ? 'const require = (id) => (id === "node:child_process" ? undefined : process.getBuiltinModule(id));'
  : "";

if (withTypes && process.env.TURBO_HASH) rmSync("dist", { recursive: true, force: true });
buildSync({
  entryPoints: [...exported, ...lazy, ...entries],
  outbase: "src",
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  packages: inline.length > 0 ? "bundle" : "external",
  platform: "neutral",
  external: ["node:*", ...Object.keys(dependencies)],
  banner: { js: banner },
  target: "es2022",
  logLevel: "warning",
});
for (const name of inline) {
  const licence = readdirSync(`node_modules/${name}`).find((file) => /^licen[cs]e/i.test(file));
  copyFileSync(`node_modules/${name}/${licence}`, `dist/LICENSE-${name}`);
}

const node = (...args: string[]): void => void execFileSync(process.execPath, args, { stdio: "inherit" });
try {
  if (plugin) node(fileURLToPath(new URL("../../plugin-tools/bin/media-sdk-plugin.js", import.meta.url)), "manifest");
  if (withTypes) node(createRequire(import.meta.url).resolve("typescript/bin/tsc"));
} catch {
  // The tool has printed its own diagnostics.
  process.exit(1);
}
