/** Packs every published package into tarballs/. Given package names, it also prints the command that installs them. */
import { join } from "node:path";
import { installCommand, packAll } from "./tarballs.js";
import { published, root } from "./workspace.js";

const folder = join(root, "tarballs");
const names = process.argv.slice(2);
try {
  const command = names.length > 0 ? installCommand(names, folder) : undefined;
  packAll(folder);
  console.error(`Packed ${published().length} packages into ${folder}`);
  if (command) console.log(command);
} catch (thrown) {
  console.error((thrown as Error).message);
  process.exitCode = 1;
}
