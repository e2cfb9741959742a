import type { TypefindInput } from "@sdk/typefind";
import { certain, family, trigger, type Verdict } from "../declare.js";
import { latin1, u32be } from "../fields.js";

const MAX_CHUNKS = 64;

/** An animation is announced before the first image data. */
function classify(input: TypefindInput): Verdict {
  for (let at = 8, count = 0; count < MAX_CHUNKS; count++) {
    const header = input.peek(at, 8);
    const chunk = latin1(header, 4);
    if (chunk === "acTL") return certain("apng");
    if (chunk === "IDAT" || header.length < 8) break;
    at += 12 + u32be(header, 0);
  }
  return certain("png");
}

export const png = family(
  classify,
  [
    ["png", "image/png", "", "png"],
    ["apng", "image/png", "image/apng", "apng"],
  ],
  { signatures: [trigger("\x89PNG\r\n\x1a\n")] },
);
