import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { checkElement, checkTypefinder, Harness } from "@sdk/harness";
import { AcmeDemux } from "../dist/elements/acmedemux.js";
import { typefinder } from "../dist/typefinders/acme.js";

const read = (path) => readFileSync(new URL(path, import.meta.url));
const manifest = JSON.parse(new TextDecoder().decode(read("../plugin.json")));
const sample = read("sample.acme");

await test("the sample has ten blocks of 10 ms", async () => {
  const harness = await Harness.start(new AcmeDemux());
  await harness.push(sample);
  await harness.end();
  const { caps, buffers } = harness.output();
  assert.equal(caps.get("rate"), 8000);
  assert.equal(buffers.length, 10);
  assert.equal(buffers[1].pts, 10_000_000);
  await harness.stop();
});

await test("the demuxer conforms", () => checkElement(() => new AcmeDemux(), { inputs: [{ data: sample }], manifest }));

await test("the typefinder conforms", () => checkTypefinder(typefinder, { samples: [sample], manifest }));
