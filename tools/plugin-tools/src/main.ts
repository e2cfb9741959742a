import { Command, CommanderError } from "commander";
import { createPlugin } from "./create-plugin.js";
import { isManifestCurrent, writeManifest } from "./write-manifest.js";

async function manifest(folder: string, { check }: { check?: boolean }): Promise<void> {
  if (!check) return await writeManifest(folder);
  if (await isManifestCurrent(folder)) return;
  throw new Error('the manifest does not match the built code; run "media-sdk-plugin manifest" and commit the result');
}

function create(folder: string, { tarballs }: { tarballs: string }): void {
  createPlugin(folder, tarballs);
  console.log(`Wrote a plugin to ${folder}. In that folder, run: npm install && npm test`);
}

/** Runs the `media-sdk-plugin` command, and returns its exit code. */
export async function main(args: readonly string[]): Promise<number> {
  const program = new Command("media-sdk-plugin").description("Tools for authors of media-sdk plugins").exitOverride();
  program
    .command("create")
    .description("write a working plugin package: a typefinder, an element, a test and a build")
    .argument("<folder>", "a new or empty folder, whose name becomes the plugin's")
    .requiredOption("--tarballs <folder>", 'where "npm run tarballs" has put the packages of the SDK')
    .action(create);
  program
    .command("manifest")
    .description("write plugin.json and dist/index.js from the built elements and typefinders")
    .argument("[folder]", "the plugin's folder", ".")
    .option("--check", "write nothing, and fail if plugin.json is stale")
    .action(manifest);
  try {
    await program.parseAsync(args, { from: "user" });
    return 0;
  } catch (thrown) {
    if (thrown instanceof CommanderError) return thrown.exitCode === 0 ? 0 : 2;
    console.error(`media-sdk-plugin: ${(thrown as Error).message}`);
    return 1;
  }
}
