/**
 * Builds the package in the working directory. `--js` skips the type check and declarations.
 *
 * Each entry point is bundled, because Node pays for every module that it loads at start.
 */
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

interface PackageJson {
  exports?: Record<string, string | { default: string }>;
  "media-sdk"?: unknown;
}

const { exports = {}, "media-sdk": plugin } = JSON.parse(readFileSync("package.json", "utf8")) as PackageJson;
const sourcesIn = (folder: string): string[] =>
  existsSync(folder) ? readdirSync(folder).flatMap((name) => (name.endsWith(".ts") ? [`${folder}/${name}`] : [])) : [];
const exported = Object.values(exports)
  .flatMap((target) => (typeof target === "string" ? [] : [target.default.replace(/^\.\/dist(.*)\.js$/, "src$1.ts")]))
  .filter((source) => existsSync(source));
const lazy = plugin ? [...sourcesIn("src/elements"), ...sourcesIn("src/typefinders")] : [];
const withTypes = !process.argv.includes("--js");

if (withTypes && process.env.TURBO_HASH) rmSync("dist", { recursive: true, force: true });
buildSync({
  entryPoints: [...exported, ...lazy],
  outbase: "src",
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  packages: "external",
  platform: "neutral",
  external: ["node:*"],
  target: "es2022",
  logLevel: "warning",
});

const node = (...args: string[]): void => void execFileSync(process.execPath, args, { stdio: "inherit" });
try {
  if (plugin) node(fileURLToPath(new URL("../../plugin-tools/bin/media-sdk-plugin.js", import.meta.url)), "manifest");
  if (withTypes) node(createRequire(import.meta.url).resolve("typescript/bin/tsc"));
} catch {
  // The tool has printed its own diagnostics.
  process.exit(1);
}
