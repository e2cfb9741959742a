#!/usr/bin/env node
// CommonJS, so that a run from the image never starts Node's module loader.
const { runImage } = require("../dist/start.cjs");

const args = process.argv.slice(2);
void runImage(args).then(async (ran) => ran || (await import("../dist/main.js")).main(args));
