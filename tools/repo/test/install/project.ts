/** Empty projects outside the checkout, used as a new user would use them. */
import { exec } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { dirname, join } from "node:path";
import { root, scratch } from "@sdk/test-support";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { installCommand, packAll } from "../../src/tarballs.js";

/** Call it at the top of a file. A test fails if npm has asked a registry about the @sdk scope. */
export function sandbox() {
  const folder = scratch();
  const tarballs = join(folder, "tar balls");
  const asked: string[] = [];
  let npmrc: string;
  const scope = createServer((request, response) => {
    asked.push(decodeURIComponent(request.url));
    // A stranger has published every name. A request for one of these tarballs would be an install.
    const name = asked.at(-1).slice(1);
    const dist = { tarball: `http://${request.headers.host}/${name}.tgz` };
    const versions = { "0.1.9": { name, version: "0.1.9", dist } };
    if (name.endsWith(".tgz")) response.writeHead(404).end();
    else response.end(JSON.stringify({ name, versions, "dist-tags": { latest: "0.1.9" } }));
  });
  // What a package manager has set for the script that runs these tests is not in a user's shell.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|cache|userconfig)$)|pnpm_|NODE_PATH$|INIT_CWD$|VITEST)/i.test(name),
  );
  const env = {
    ...Object.fromEntries(inherited),
    PATH: process.env.PATH.split(":")
      .filter((entry) => !entry.startsWith(root))
      .join(":"),
    npm_config_audit: "false",
    npm_config_fund: "false",
    npm_config_prefer_offline: "true",
    NO_COLOR: "1",
  };

  beforeAll(async () => {
    await new Promise((resolve) => scope.listen(0, "127.0.0.1", resolve));
    npmrc = `@sdk:registry=http://127.0.0.1:${scope.address().port}/\n`;
    packAll(tarballs);
  });
  afterEach(() => expect(asked.splice(0)).toEqual([]));
  afterAll(() => scope.close().closeAllConnections());

  /** Takes over a folder that exists. */
  function open(name: string) {
    const path = join(folder, name);
    const attempt = (command: string) =>
      new Promise((resolve) => {
        exec(command, { cwd: path, env, maxBuffer: 1 << 26 }, (error, stdout, stderr) =>
          resolve({ status: error ? error.code : 0, stdout, stderr }),
        );
      });
    const project = {
      path,
      attempt,
      /** Runs a shell command that must succeed, and returns its output. */
      async sh(command: string): Promise<string> {
        const { status, stdout, stderr } = await attempt(command);
        expect(status, `${command}\n${stdout}\n${stderr}`).toBe(0);
        return stdout;
      },
      cli: (args: string) => project.sh(`node_modules/.bin/media-sdk ${args}`),
      install: (...names: string[]) => project.sh(installCommand(names, tarballs)),
      installed: (scopeName = "") => readdirSync(join(path, "node_modules", scopeName)).filter((n) => n[0] !== "."),
      write(file: string, text: string) {
        mkdirSync(dirname(join(path, file)), { recursive: true });
        writeFileSync(join(path, file), text);
      },
      node(code: string) {
        project.write("main.js", code);
        return project.sh("node main.js");
      },
    };
    if (!existsSync(join(path, ".npmrc"))) project.write(".npmrc", npmrc);
    return project;
  }

  /** A new project that holds only the sample. */
  function create(name: string) {
    const project = open(name);
    project.write("package.json", JSON.stringify({ name, private: true, type: "module" }));
    copyFileSync(join(root, "samples/sample.mp4"), join(project.path, "sample.mp4"));
    return project;
  }

  return { folder, tarballs, asked, open, create };
}

/** Remuxes the sample with a project's own command, and compares the packets of the copy with the sample's. */
export async function expectRemux(project) {
  await project.cli("remux sample.mp4 copy.mkv");
  const lines = await project.cli("probe --json --count sample.mp4 copy.mkv");
  const [before, after] = lines.trim().split("\n").map(JSON.parse);
  const totals = ({ streams }) => streams.map(({ codec, packets, bytes }) => ({ codec, packets, bytes }));
  expect(after.container).toBe("mkv");
  // Six seconds at 25 frames a second.
  expect(totals(after)).toMatchObject([{ codec: "h264", packets: 150 }, { codec: "aac" }]);
  expect(totals(after)).toEqual(totals(before));
}
