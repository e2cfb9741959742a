import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { describeError } from "../finding.js";
import { mutateBytes } from "../mutate-bytes.js";
import { mutateText } from "../mutate-text.js";
import type { Random } from "../random.js";
import type { Material, Target } from "./target.js";

const TEXTS = [
  '<?xml version="1.0"?>\n<!DOCTYPE svg [ <!ENTITY a "b"> ]>\n<!-- c -->\n<svg xmlns="http://www.w3.org/2000/svg"/>',
  "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\na.ts\n",
  "WEBVTT\n\n1\n00:00:01,000 --> 00:00:02,000\nOne\n",
  "[Script Info]\n{1}{25}One\n[00:01.00]Two\n[1][2]Three\n0:00:01.000,0:00:02.000\n",
  'REM a\nFILE "a.wav" WAVE\n  TRACK 01 AUDIO\n',
  '{ "OTIO_SCHEMA": "Timeline.1", "a": [1, true, null] }',
  "P6\n# a\n8 8\n255\n",
  "--frame\r\nContent-Type: image/jpeg\r\n\r\nv=0\r\no=- 0 0\r\n",
];

/** A signature, followed by filler, gets past the check that guards a typefinder's code. */
function fromSignature(random: Random, { registry }: Material): [name: string, Buffer] {
  const signed = registry.detector.list().filter(({ signatures }) => signatures?.length);
  const { name, signatures } = random.pick(random.oneIn(4) ? signed : signed.filter(({ module }) => module));
  const { offset, hex } = random.pick(signatures!);
  const length = offset + hex.length / 2 + random.small(2000);
  const bytes = Buffer.alloc(length, random.pick([0, 0xff, 0x20, random.bytes(500)]));
  bytes.write(hex.replaceAll("?", "0"), offset, "hex");
  return [`the signature of ${name}`, bytes];
}

function chooseInput(random: Random, material: Material): [label: string, Buffer] {
  if (random.oneIn(3)) {
    return ["text", Buffer.from(mutateText(random.pick(TEXTS), TEXTS, random), random.oneIn(8) ? "utf16le" : "utf8")];
  }
  const { path } = random.pick(material.seeds);
  const [name, sound] = random.oneIn(3) ? fromSignature(random, material) : [basename(path), readFileSync(path)];
  const { bytes, steps } = mutateBytes(sound, random);
  return [`${name} (${steps.join(", ")})`, bytes];
}

/** Searches a damaged input, and also shows it to each typefinder with code, since a search stops when it is sure. */
export const typefind: Target = (random, material) => {
  const [name, input] = chooseInput(random, material);
  const { detector } = material.registry;
  return {
    label: `typefind ${name}`,
    input,
    codes: [],
    async run(report): Promise<void> {
      const onError = (error: unknown, finder: string): void =>
        report("typefinder", `${finder}: ${describeError(error)}`);
      await detector.find(input, { onError });
      for (const entry of detector.list()) if (entry.module) await detector.run(entry.name, input, { onError });
    },
  };
};
