import { ByteReader } from "@sdk/bytes";
import type { Caps } from "@sdk/caps";
import { codecCaps, type PcmFormat, pcmCaps, pcmFormat, unknownCaps } from "@sdk/codecs";
import { MediaError } from "@sdk/flow";

/** What the COMM chunk says of the sound. */
export interface Sound {
  readonly caps: Caps;
  /** FFmpeg's name for a codec that has no caps of its own. */
  readonly codec?: string | undefined;
  readonly sampleRate: number;
  /** numSampleFrames, which counts blocks. A writer that could not go back leaves it at 0. */
  readonly blockCount: number;
  /** The smallest run of bytes that can be decoded alone, if the codec is known. */
  readonly block?: { readonly bytes: number; readonly samples: number };
}

/** PCM by compression type, in lower case. Signed, big-endian and `sampleSize` bits unless it says otherwise. */
const PCM: Readonly<Record<string, Partial<PcmFormat>>> = {
  none: {},
  twos: {},
  sowt: { bigEndian: false },
  in24: { bits: 24 },
  in32: { bits: 32 },
  "42ni": { bits: 24, bigEndian: false },
  "42n1": { bits: 24, bigEndian: false },
  "23ni": { bits: 32, bigEndian: false },
  "raw ": { encoding: "unsigned" },
  fl32: { encoding: "float", bits: 32 },
  fl64: { encoding: "float", bits: 64 },
  alaw: { encoding: "alaw" },
  ulaw: { encoding: "mulaw" },
};

/** FFmpeg's name, then the bytes for each channel and the samples in a block, where those are fixed. */
const CODED: Readonly<Record<string, readonly [codec: string, bytes?: number, samples?: number]>> = {
  ima4: ["adpcm_ima_qt", 34, 64],
  mac3: ["mace3", 2, 6],
  mac6: ["mace6", 1, 6],
  "gsm ": ["gsm", 33, 160],
  g722: ["adpcm_g722", 1, 2],
  sdx2: ["sdx2_dpcm", 1, 1],
  qdm2: ["qdm2"],
  qdmc: ["qdmc"],
  qclp: ["qcelp"],
};

/** Reads an 80-bit IEEE 754 number: a sign, 15 bits of exponent, and 64 of mantissa with the leading one written. */
function getExtended(reader: ByteReader): number {
  const exponent = reader.getUint16BE();
  return Number(reader.getUint64BE()) * 2 ** (exponent - 16_383 - 63);
}

/** Reads the COMM chunk. Only AIFF-C has a compression type. */
export function parseCommonChunk(data: Uint8Array, isAifc: boolean): Sound {
  const reader = new ByteReader(data);
  const channels = reader.getUint16BE();
  const blockCount = reader.getUint32BE();
  const bits = 8 * Math.ceil(reader.getUint16BE() / 8);
  const sampleRate = Math.round(getExtended(reader));
  if (!(channels > 0 && sampleRate > 0 && sampleRate < 2 ** 31)) {
    throw new MediaError("malformed", "the COMM chunk has no channels or no valid sample rate");
  }
  const tag = isAifc && reader.remaining >= 4 ? reader.getFourcc() : "NONE";
  const type = tag === "\0\0\0\0" ? "none" : tag.toLowerCase();
  if (PCM[type]) {
    const caps = pcmCaps({ encoding: "signed", bits, bigEndian: true, sampleRate, channels, ...PCM[type] });
    return { caps, sampleRate, blockCount, block: { bytes: pcmFormat(caps)!.blockAlign, samples: 1 } };
  }
  const [codec, bytes, samples] = CODED[type] ?? [];
  const block = bytes && samples ? { bytes: bytes * channels, samples } : undefined;
  const caps = codecCaps(codec ?? "") ?? unknownCaps("audio", tag);
  return {
    caps: caps.with({ rate: sampleRate, channels, block_align: block?.bytes }),
    codec,
    sampleRate,
    blockCount,
    block,
  };
}
