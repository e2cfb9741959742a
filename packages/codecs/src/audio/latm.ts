import { BitReader, BitWriter } from "@sdk/bits";
import { Caps } from "@sdk/caps";
import { CodecError, check, reading } from "../error.js";
import { type AudioSpecificConfig, readAudioSpecificConfig } from "./aac.js";

/** A LATM StreamMuxConfig with one program of one layer (ISO/IEC 14496-3, 1.7.3). */
export interface StreamMuxConfig {
  config: AudioSpecificConfig;
  /** The same configuration as bytes, for `aacCaps`. */
  audioSpecificConfig: Uint8Array;
  /** Raw AAC packets in each LOAS frame. */
  subFrames: number;
}

/** Reads the 3 bytes of a LOAS header, or gives undefined if there is none. `size` counts the header. */
export function parseLoasHeader(data: Uint8Array, offset = 0): { size: number } | undefined {
  if (offset + 3 > data.length || data[offset] !== 0x56 || data[offset + 1]! < 0xe0) return undefined;
  const length = ((data[offset + 1]! & 31) << 8) | data[offset + 2]!;
  return length > 0 ? { size: length + 3 } : undefined;
}

function readMuxConfig(bits: BitReader): StreamMuxConfig {
  const value = (): number => bits.getBits(8 * (bits.getBits(2) + 1));
  const unsupported = (what: string): CodecError => new CodecError("unsupported", `LATM with ${what} is not supported`);
  const version = bits.getBits(1);
  if (version && bits.getBits(1)) throw unsupported("audioMuxVersionA 1");
  if (version) value();
  bits.skip(1);
  const subFrames = bits.getBits(6) + 1;
  if (bits.getBits(7)) throw unsupported("several programs or layers");
  const length = version ? value() : undefined;
  const start = bits.pos;
  const config = readAudioSpecificConfig(bits, length && start + length);
  const end = length ? start + length : bits.pos;
  bits.pos = start;
  const out = new BitWriter();
  while (bits.pos < end) out.putBits(bits.getBits(1), 1);
  if (bits.getBits(3) !== 0) throw unsupported("fixed frame lengths");
  bits.skip(8);
  if (bits.getBits(1)) {
    if (version) value();
    else while (bits.getBits(9) >> 8);
  }
  if (bits.getBits(1)) bits.skip(8);
  return { config, audioSpecificConfig: out.take(), subFrames };
}

/** Reads the configuration in a whole LOAS frame. Gives undefined for a frame that relies on an earlier one. */
export function parseStreamMuxConfig(frame: Uint8Array): StreamMuxConfig | undefined {
  return reading("LOAS frame", () => {
    const bits = new BitReader(frame.subarray(3));
    return bits.getBits(1) ? undefined : readMuxConfig(bits);
  });
}

/** Copies the raw AAC packets out of a whole LOAS frame, given the latest configuration. */
export function loasPayloads(frame: Uint8Array, config: StreamMuxConfig): Uint8Array[] {
  return reading("LOAS frame", () => {
    const bits = new BitReader(frame.subarray(3));
    const { subFrames } = bits.getBits(1) ? config : readMuxConfig(bits);
    return Array.from({ length: subFrames }, () => {
      let size = 0;
      for (let part = 255; part === 255; size += part) part = bits.getBits(8);
      check(size * 8 <= bits.remaining, "A LATM payload is longer than its frame");
      const payload = new Uint8Array(size);
      for (let i = 0; i < size; i++) payload[i] = bits.getBits(8);
      return payload;
    });
  });
}

/** The caps of LOAS frames. */
export function loasCaps({ config }: StreamMuxConfig): Caps {
  return Caps.of("audio/mpeg", {
    mpegversion: 4,
    framed: true,
    "stream-format": "loas",
    rate: config.sampleRate,
    channels: config.channels || undefined,
  });
}
