#!/usr/bin/env node
// CommonJS, so that a run from the image never starts Node's module loader.
const args = process.argv.slice(2);
void require("../dist/image-loader.cjs")
  .runImage(args)
  .then(async (ran) => ran || (await import("../dist/main.js")).main(args));
