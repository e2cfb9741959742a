/** Runs the named suites, or all of them. Each gets its own process, so that none shapes another's compiled code. */
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { formatRow } from "./comparison.js";

// The sources are listed because dist/ keeps the output of suites that have been removed.
const known = readdirSync(new URL("../src/suites/", import.meta.url))
  .filter((file) => file.endsWith(".ts"))
  .map((file) => file.slice(0, -".ts".length));
const named = process.argv.slice(2);
const unknown = named.filter((name) => !known.includes(name));
if (unknown.length > 0) {
  console.error(`There is no suite named ${unknown.join(" or ")}. The suites are: ${known.join(", ")}`);
  process.exit(2);
}

console.log(`Node ${process.version} on ${cpus().length} x ${cpus()[0]?.model ?? process.arch}`);
for (const name of named.length > 0 ? named : known) {
  console.log(`\n${formatRow(`[${name}]`, "ours", "peer", "theirs", "ratio", "target")}`);
  const runner = fileURLToPath(new URL("run-suite.js", import.meta.url));
  const { status } = spawnSync(process.execPath, ["--expose-gc", runner, name], { stdio: "inherit" });
  if (status !== 0) {
    console.error(`The ${name} suite failed`);
    process.exitCode = 1;
  }
}
