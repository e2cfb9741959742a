import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import type { Finding } from "./finding.js";
import { fuzz } from "./fuzz.js";
import { findPlugins } from "./plugins.js";
import { makeSeeds, readSeeds } from "./seeds/seeds.js";
import { targetNames } from "./targets/cases.js";

const USAGE = `Usage: npm run fuzz -- [options]
  --seed N         Start from this number (default: a random one)
  --seconds N      Stop after this long (default: 60, unless --cases is given)
  --cases N        Stop after this many cases
  --only TARGET    One of ${targetNames.join(", ")}
  --files FOLDER   Also mutate these files (repeatable)
  --plugin FOLDER  Also load this plugin (repeatable)
  --replay SEED:N  Run one case again; --only, --files and --plugin must be as they were
  --save FILE      Write the input of the last case to a file`;

function refuse(message: string): never {
  console.error(`${message}\n${USAGE}`);
  process.exit(2);
}

function integer(value: string | undefined): number | undefined {
  if (value !== undefined && !/^\d{1,9}$/.test(value)) refuse(`"${value}" is not a whole number of up to nine digits`);
  return value === undefined ? undefined : Number(value);
}

const one = { type: "string" } as const;
const many = { type: "string", multiple: true } as const;
const options = { seed: one, seconds: one, cases: one, only: one, files: many, plugin: many, replay: one, save: one };
let values: ReturnType<typeof parseArgs<{ options: typeof options }>>["values"];
try {
  ({ values } = parseArgs({ options }));
} catch (error) {
  refuse((error as Error).message);
}
const only = targetNames.find((name) => name === values.only);
if (only !== values.only) refuse(`there is no target "${values.only}"`);
const [replaySeed, first] = values.replay?.split(":").map(integer) ?? [];
if (values.replay !== undefined && first === undefined) refuse("--replay takes SEED:N");
const seed = replaySeed ?? integer(values.seed) ?? Math.floor(Math.random() * 1e6);
const cases = values.replay ? 1 : integer(values.cases);
const seconds = integer(values.seconds) ?? (cases === undefined ? 60 : undefined);

function onFinding({ kind, index, label, detail }: Finding): void {
  // Messages may quote the damaged input.
  console.log(`${kind}: --replay ${seed}:${index}\n  ${label}\n  ${detail}`.replace(/[^\P{Cc}\n]/gu, "?"));
}

const folder = mkdtempSync(join(tmpdir(), "media-sdk-fuzz-"));
try {
  const registry = await findPlugins(values.plugin);
  const seeds = await makeSeeds(folder, registry);
  for (const extra of values.files ?? []) seeds.push(...(await readSeeds(extra, registry)));
  console.log(`Seed ${seed}, ${seeds.length} files`);
  const { plugin: plugins, save } = values;
  const summary = await fuzz({ seed, seeds, first, cases, seconds, only, plugins, save, onFinding });
  const outcomes = Object.entries(summary.outcomes).map(([name, count]) => `${count} ${name}`);
  console.log(`${summary.cases} cases (${outcomes.join(", ")}), ${summary.findings.length} findings`);
  process.exitCode = summary.findings.length > 0 ? 1 : 0;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
