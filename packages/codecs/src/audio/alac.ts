import { concatBytes } from "@sdk/bytes";
import { Caps } from "@sdk/caps";
import { check } from "../error.js";
import { hasMagic, magicBytes, viewOf } from "../magic.js";

/** The ALACSpecificConfig. */
export interface AlacConfig {
  sampleRate: number;
  channels: number;
  bitDepth: number;
  /** Samples in each packet but the last. */
  samples: number;
}

/** The bare 24-byte ALAC cookie, from a cookie, an `alac` box or its payload, or a `frma` box and an `alac` box. */
export function alacCookie(data: Uint8Array): Uint8Array {
  let at = hasMagic(data, "frma", 4) ? 12 : 0;
  if (hasMagic(data, "alac", at + 4)) at += 12;
  else if (hasMagic(data, "alac", at)) at += 8;
  else if (hasMagic(data, "\0\0\0\0", at)) at += 4;
  check(at + 24 <= data.length, "The ALAC configuration is cut short");
  return data.subarray(at, at + 24);
}

/** Reads an ALAC configuration in any form that `alacCookie` takes. */
export function parseAlacConfig(data: Uint8Array): AlacConfig {
  const view = viewOf(alacCookie(data));
  return {
    sampleRate: view.getUint32(20),
    channels: view.getUint8(9),
    bitDepth: view.getUint8(5),
    samples: view.getUint32(0),
  };
}

/** The caps of ALAC, from its configuration in any form that `alacCookie` takes. */
export function alacCaps(data: Uint8Array): Caps {
  const { sampleRate, channels, bitDepth } = parseAlacConfig(data);
  const box = concatBytes([magicBytes("\0\0\0\x24alac\0\0\0\0"), alacCookie(data)]);
  return Caps.of("audio/x-alac", { rate: sampleRate, channels, samplesize: bitDepth, codec_data: box });
}
