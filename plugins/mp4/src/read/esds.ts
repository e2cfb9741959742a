import { OBJECT_TYPES } from "../codec-tags.js";
import { EMPTY } from "./box.js";

/** The payload of the descriptor at `at`, if it has this tag (ISO/IEC 14496-1, 8.3.3). */
function descriptor(data: Uint8Array, at: number, tag: number): Uint8Array | undefined {
  if (data[at++] !== tag) return undefined;
  let size = 0;
  for (let count = 0, more = 128; more && count < 4; count++) {
    size = (size << 7) | (data[at]! & 127);
    more = data[at++]! & 128;
  }
  return data.subarray(at, at + size);
}

/** The codec that an `esds` box names, and its DecoderSpecificInfo. */
export function readEsds(esds: Uint8Array): { codec: string | undefined; config: Uint8Array | undefined } {
  const stream = descriptor(esds, 4, 3) ?? EMPTY;
  const flags = stream[2]!;
  let at = flags & 128 ? 5 : 3;
  if (flags & 64) at += 1 + stream[at]!;
  const decoder = descriptor(stream, flags & 32 ? at + 2 : at, 4) ?? EMPTY;
  const config = descriptor(decoder, 13, 5);
  const codec = Object.keys(OBJECT_TYPES).find((name) => OBJECT_TYPES[name]!.includes(decoder[0]!));
  return { codec, config: config?.length ? config : undefined };
}
