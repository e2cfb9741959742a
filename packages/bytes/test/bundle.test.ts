import { gzipSync } from "node:zlib";
import { root } from "@sdk/test-support";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";

function bundle(contents: string) {
  const options = { bundle: true, minify: true, format: "esm", write: false } as const;
  return buildSync({ stdin: { contents, resolveDir: root }, ...options }).outputFiles[0]!.text;
}

test("ByteReader alone bundles to at most 2.5 kB gzipped", () => {
  const code = bundle('export { ByteReader } from "@sdk/bytes";');
  expect(code).toContain("getUint24LE");
  expect(gzipSync(code).length).toBeLessThanOrEqual(2500);
});

test("a small function brings no classes with it", () => {
  expect(bundle('export { concatBytes } from "@sdk/bytes";')).not.toMatch(/class|DataView|WebAssembly/);
});
