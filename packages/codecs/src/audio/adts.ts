import { BitReader, BitWriter } from "@sdk/bits";
import { Caps } from "@sdk/caps";
import { CodecError, reading } from "../error.js";
import {
  AAC_CHANNELS,
  AAC_RATES,
  type AudioSpecificConfig,
  buildAudioSpecificConfig,
  copyProgramConfig,
} from "./aac.js";
import type { AudioFrameHeader } from "./frame-header.js";

/** The header of an ADTS frame. `channels` is 0 when a program config element in the frame gives the layout. */
export interface AdtsHeader extends AudioFrameHeader {
  /** Bytes before the raw data: 7, or more with a CRC. */
  headerSize: number;
  objectType: number;
  channelConfiguration: number;
}

/** Reads the 7 bytes of an ADTS header, or gives undefined if there is none. */
export function parseAdtsHeader(data: Uint8Array, offset = 0): AdtsHeader | undefined {
  if (offset + 7 > data.length || data[offset] !== 0xff || (data[offset + 1]! & 0xf6) !== 0xf0) return undefined;
  const third = data[offset + 2]!;
  const fourth = data[offset + 3]!;
  const sampleRate = AAC_RATES[(third >> 2) & 15];
  const blocks = (data[offset + 6]! & 3) + 1;
  const headerSize = data[offset + 1]! & 1 ? 7 : 7 + 2 * blocks;
  const size = ((fourth & 3) << 11) | (data[offset + 4]! << 3) | (data[offset + 5]! >> 5);
  if (!sampleRate || size <= headerSize) return undefined;
  const channelConfiguration = ((third & 1) << 2) | (fourth >> 6);
  const channels = AAC_CHANNELS[channelConfiguration]!;
  return {
    size,
    samples: 1024 * blocks,
    sampleRate,
    channels,
    headerSize,
    objectType: (third >> 6) + 1,
    channelConfiguration,
  };
}

/** Writes the header that goes before `payloadSize` bytes of raw AAC: 7 bytes, and the program config element if any. */
export function buildAdtsHeader(config: AudioSpecificConfig, payloadSize: number): Uint8Array {
  const { objectType, coreSampleRate, channelConfiguration: layout, programConfig } = config;
  const rate = AAC_RATES.indexOf(coreSampleRate);
  if (objectType < 1 || objectType > 4 || rate < 0 || layout > 7 || config.samples % 1024 !== 0) {
    const what = `object type ${objectType}, ${coreSampleRate} Hz, ${config.channels} channels, ${config.samples} samples a frame`;
    throw new CodecError("unsupported", `ADTS cannot carry this AAC stream (${what})`);
  }
  let element: Uint8Array | undefined;
  if (programConfig) {
    const out = new BitWriter();
    out.putBits(5, 3);
    copyProgramConfig(new BitReader(programConfig), 0, out);
    element = out.take();
  }
  const header = new Uint8Array(7 + (element?.length ?? 0));
  const size = header.length + payloadSize;
  if (size > 8191) throw new CodecError("limit", `An ADTS frame holds at most 8191 bytes, not ${size}`);
  header[0] = 0xff;
  header[1] = 0xf1;
  header[2] = ((objectType - 1) << 6) | (rate << 2) | (layout >> 2);
  header[3] = (layout << 6) | (size >> 11);
  header[4] = size >> 3;
  header[5] = (size << 5) | 0x1f;
  header[6] = 0xfc;
  if (element) header.set(element, 7);
  return header;
}

/** The AudioSpecificConfig for an ADTS stream, from a whole frame, which may open with a program config element. */
export function adtsAudioSpecificConfig(frame: Uint8Array): Uint8Array {
  const header = parseAdtsHeader(frame);
  if (!header) throw new CodecError("malformed", "The AAC packet has no ADTS header");
  if (header.channelConfiguration !== 0) return buildAudioSpecificConfig(header);
  return reading("ADTS frame", () => {
    const bits = new BitReader(frame.subarray(header.headerSize));
    if (bits.getBits(3) !== 5) throw new CodecError("unsupported", "The ADTS frame does not give its channel layout");
    const out = new BitWriter();
    copyProgramConfig(bits, 0, out);
    return buildAudioSpecificConfig({ ...header, programConfig: out.take() });
  });
}

/** The caps of AAC frames that keep their ADTS headers. */
export function adtsCaps(header: AdtsHeader): Caps {
  return Caps.of("audio/mpeg", {
    mpegversion: 4,
    framed: true,
    "stream-format": "adts",
    rate: header.sampleRate,
    channels: header.channels || undefined,
  });
}
