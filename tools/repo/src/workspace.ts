import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The fields of a package.json that the repository's tools read. */
export interface PackageJson {
  name: string;
  version: string;
  private?: boolean;
  files?: string[];
  exports?: Record<string, string | { types: string; default: string }>;
  dependencies?: Record<string, string>;
  peerDependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
}

/** A package of this repository. `folder` is relative to the root, such as "packages/bytes". */
export interface Member {
  folder: string;
  path: string;
  json: PackageJson;
}

export const root: string = fileURLToPath(new URL("../../../", import.meta.url));

export function members(): Member[] {
  return ["packages", "plugins", "apps", "tools"]
    .flatMap((group) => readdirSync(join(root, group)).map((name) => `${group}/${name}`))
    .filter((folder) => existsSync(join(root, folder, "package.json")))
    .map((folder) => {
      const path = join(root, folder);
      return { folder, path, json: JSON.parse(readFileSync(join(path, "package.json"), "utf8")) as PackageJson };
    });
}

export const published = (): Member[] => members().filter(({ json }) => !json.private);
