import { readFileSync } from "node:fs";
import loadWabt from "wabt";

/** Assembles scan.wat, and gives the module in base64. */
export async function assemble(): Promise<string> {
  const source = readFileSync(new URL("scan.wat", import.meta.url), "utf8");
  const parsed = (await loadWabt()).parseWat("scan.wat", source, { simd: true });
  parsed.validate();
  return Buffer.from(parsed.toBinary({}).buffer).toString("base64");
}
