/**
 * The root's `prepare` script, which builds bundle/ when npm installs this repository from a git URL or packs it.
 * pnpm runs it too, on every install in a clone, and npm runs it twice for a git URL.
 */
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

const { npm_config_user_agent: agent = "", npm_execpath: client = "", npm_command: command } = process.env;
const isNpm = agent.startsWith("npm/") && client.endsWith("npm-cli.js") && ["install", "ci", "pack"].includes(command);

if (isNpm && !process.env.MEDIA_SDK_BUNDLING && (command === "pack" || !existsSync("bundle/bin/media-sdk.js"))) {
  // With CI set, pnpm replaces npm's node_modules without asking.
  const env = { ...process.env, CI: "true", MEDIA_SDK_BUNDLING: "1", TURBO_TELEMETRY_DISABLED: "1" };
  for (const step of ["install --frozen-lockfile", "run bundle"]) {
    execSync(`npx -y --prefer-offline -p pnpm@12.30.1 pnpm ${step}`, { env, stdio: ["ignore", 2, 2] });
  }
}
