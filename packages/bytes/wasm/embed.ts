/** Writes src/scan-module.ts from scan.wat. */
import { writeFileSync } from "node:fs";
import { assemble } from "./assemble.js";

writeFileSync(
  new URL("../src/scan-module.ts", import.meta.url),
  `/** wasm/scan.wat, assembled and in base64. Written by wasm/embed.ts. */
export const scanModule: string =
  "${await assemble()}";
`,
);
