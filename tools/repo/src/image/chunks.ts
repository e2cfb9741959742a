import { join } from "node:path";
import { transformSync } from "esbuild";
import { rolldown } from "rolldown";
import type { Member } from "../workspace.js";
import { withPlainMembers } from "./plain-members.js";

const ENTRY = "\0entry";

/** The source of a package's built file. Sources are linked, as they can be split file by file. */
export const sourceOf = (folder: string, built: string): string =>
  join(folder, built.replace(/^\.\/dist(.*)\.js$/, "src$1.ts"));

/**
 * Turns a chunk of ES module code into a function of `load` and `imageUrl`, which returns its exports. Imports become
 * constants, which V8 folds into the code that it optimises. No module may therefore export a binding that changes.
 */
function toFunction(code: string): string {
  const exported: string[] = [];
  const pairs = (names: string): string[][] =>
    names.split(",").flatMap((name) => (name.trim() ? [name.trim().split(" as ")] : []));
  const body = withPlainMembers(code)
    .replace(/^import \{ createRequire \} from "node:module";$/m, "const createRequire = () => load;")
    .replace(/^import \{(.*)\} from (".*");$/gm, (_, names: string, from: string) => {
      return `const { ${pairs(names)
        .map((pair) => pair.join(":"))
        .join()} } = load(${from});`;
    })
    .replace(/^import (".*");$/gm, "load($1);")
    .replace(/^export default /m, () => {
      exported.push("default:defaultExport");
      return "const defaultExport = ";
    })
    .replace(/^export \{(.*)\};$/gm, (_, names: string) => {
      exported.push(...pairs(names).map((pair) => pair.reverse().join(":")));
      return "";
    })
    .replace(/\bimport\(\s*("[^"]*")\s*\)/g, "Promise.resolve($1).then(load)")
    .replaceAll("import.meta.url", "imageUrl");
  const minified = transformSync(
    `chunk = function (load, imageUrl) { "use strict"; ${body}\nreturn { ${exported.join()} }; }`,
    {
      minify: true,
      legalComments: "none",
      target: "node20",
    },
  ).code;
  // In parentheses it is compiled at once. It is read as Latin-1, which is the fastest, so anything else is escaped.
  return `(${minified.replace(/^chunk=|;\n$/g, "")})`.replace(
    /[\u0080-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Splits `entry` and all that it imports into chunks, by the names that `load` is given. The first is "./entry". */
export async function linkChunks(
  entry: string,
  workspace: ReadonlyMap<string, Member>,
): Promise<{ chunks: Map<string, string>; inputs: string[] }> {
  const resolveId = (id: string): string | undefined => {
    const [, name = "", subpath = ""] = /^(@[^/]+\/[^/]+)(.*)$/.exec(id) ?? [];
    const member = workspace.get(name);
    return id === ENTRY ? id : member && join(member.path, "src", `${subpath || "index"}.ts`);
  };
  const bundle = await rolldown({
    input: { entry: ENTRY },
    platform: "node",
    plugins: [{ name: "workspace", resolveId, load: (id) => (id === ENTRY ? entry : undefined) }],
    preserveEntrySignatures: "allow-extension",
  });
  const { output } = await bundle.generate({
    entryFileNames: "[name]",
    chunkFileNames: "[name]-[hash]",
    comments: false,
  });
  const all = output.filter((file) => file.type === "chunk");
  return {
    chunks: new Map(all.map(({ fileName, code }) => [`./${fileName}`, toFunction(code)])),
    inputs: all.flatMap(({ moduleIds }) => moduleIds.map((id) => id.replaceAll("\\", "/"))),
  };
}
