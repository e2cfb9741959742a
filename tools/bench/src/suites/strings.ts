import { StringWriter } from "@sdk/strings";
import type { Comparison } from "../comparison.js";
import { noise } from "../noise.js";
import { race } from "../race.js";

const COUNT = 1_000_000;

/** Reading a character makes the engine flatten a string that was built by `+=`, as any use of it would. */
function used(text: string): string {
  return text.charCodeAt(text.length >> 1) > 0 ? text : "";
}

function withWriter(codePoints: Int32Array): string {
  const writer = new StringWriter();
  for (let index = 0; index < codePoints.length; index++) writer.append(codePoints[index]!);
  return used(writer.getValue());
}

function withPlus(codePoints: Int32Array): string {
  let text = "";
  for (let index = 0; index < codePoints.length; index++) text += String.fromCodePoint(codePoints[index]!);
  return used(text);
}

export default async function* (): AsyncGenerator<Comparison> {
  const texts = {
    ASCII: (byte: number): number => 0x20 + (byte % 95),
    "mixed scripts": (byte: number): number => (byte < 4 ? 0x1f600 : byte < 128 ? 0x20 : 0x4e00) + (byte % 64),
  };
  for (const [kind, pick] of Object.entries(texts)) {
    const codePoints = Int32Array.from(noise(COUNT), pick);
    yield* race({
      name: `a million code points, ${kind}`,
      work: { operations: COUNT },
      ours: () => withWriter(codePoints),
      peers: [{ name: "+=", run: () => withPlus(codePoints), target: 3 }],
    });
  }
}
