/** Checks that dependencies point the way the architecture says, and that each package declares what it imports. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { dependencyFaults } from "./dependency-rules.js";
import { members } from "./workspace.js";

const faults = members().flatMap(({ folder, path, json }) => {
  const source = join(path, "src");
  const files = existsSync(source) ? readdirSync(source, { recursive: true, encoding: "utf8" }) : [];
  const imports = files
    .filter((file) => /\.tsx?$/.test(file))
    .map((file): [string, string[]] => {
      const { importedFiles } = ts.preProcessFile(readFileSync(join(source, file), "utf8"));
      return [`${folder}/src/${file.replaceAll("\\", "/")}`, importedFiles.map(({ fileName }) => fileName)];
    });
  return dependencyFaults(folder, json, new Map(imports));
});
console.log(faults.join("\n") || "Dependencies point the right way.");
process.exitCode = faults.length > 0 ? 1 : 0;
