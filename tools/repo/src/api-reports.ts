/** Checks the API report of each published entry point against its declarations. `--update` rewrites the reports. */
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { Extractor, ExtractorConfig, ExtractorLogLevel } from "@microsoft/api-extractor";
import { published } from "./workspace.js";

const update = process.argv.includes("--update");
const only = process.argv.slice(2).filter((word) => !word.startsWith("--"));
const scratch = mkdtempSync(join(tmpdir(), "api-reports-"));
const silent = { logLevel: ExtractorLogLevel.None, addToApiReportFile: false };

for (const { folder, path, json } of published()) {
  if (only.length > 0 && !only.includes(folder)) continue;
  for (const [subpath, target] of Object.entries(json.exports ?? {})) {
    if (typeof target === "string") continue;
    const entry = join(path, target.types);
    mkdirSync(join(path, "api"), { recursive: true });
    const config = ExtractorConfig.prepare({
      configObjectFullPath: undefined,
      packageJsonFullPath: join(path, "package.json"),
      configObject: {
        projectFolder: path,
        mainEntryPointFilePath: entry,
        newlineKind: "lf",
        compiler: {
          overrideTsconfig: {
            files: [entry],
            compilerOptions: {
              module: "nodenext",
              lib: ["es2023", "dom"],
              types: [],
              strict: true,
              skipLibCheck: true,
            },
          },
        },
        apiReport: {
          enabled: true,
          includeForgottenExports: true,
          reportFileName: subpath === "." ? basename(folder) : `${basename(folder)}-${basename(subpath)}`,
          reportFolder: join(path, "api"),
          reportTempFolder: scratch,
        },
        messages: {
          compilerMessageReporting: { default: { logLevel: ExtractorLogLevel.Error } },
          extractorMessageReporting: { default: silent },
          tsdocMessageReporting: { default: silent },
        },
      },
    });
    const { succeeded, apiReportChanged } = Extractor.invoke(config, {
      localBuild: update,
      messageCallback(message) {
        message.handled = message.logLevel !== ExtractorLogLevel.Error;
      },
    });
    if (apiReportChanged)
      console.log(`${json.name}: ${update ? "report updated" : "the API has changed; run `pnpm api --update`"}`);
    if (!succeeded) process.exitCode = 1;
  }
}
rmSync(scratch, { recursive: true });
if (!process.exitCode) console.log("API reports are current.");
