import { BitReader, BitWriter } from "@sdk/bits";
import { Caps } from "@sdk/caps";
import { CodecError, check, reading } from "../error.js";

export const AAC_RATES = [96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350];
export const AAC_CHANNELS = [0, 1, 2, 3, 4, 5, 6, 8, 0, 0, 0, 7, 8, 24, 8, 0];
const GENERAL_AUDIO = [1, 2, 3, 4, 6, 7, 17, 19, 20, 21, 22, 23];

/** An MPEG-4 AudioSpecificConfig (ISO/IEC 14496-3, 1.6.2.1). */
export interface AudioSpecificConfig {
  /** The core's audio object type: 2 for AAC-LC, also under SBR and PS. */
  objectType: number;
  /** The core's rate, which is what an ADTS header holds. */
  coreSampleRate: number;
  /** The decoded rate, after SBR. */
  sampleRate: number;
  /** 0 when a program config element gives the layout. */
  channelConfiguration: number;
  /** Decoded channels, after PS. */
  channels: number;
  /** Samples in a packet, at `sampleRate`. */
  samples: number;
  sbr: boolean;
  ps: boolean;
  /** The program config element, starting on a byte boundary. */
  programConfig?: Uint8Array;
}

function readObjectType(bits: BitReader): number {
  const type = bits.getBits(5);
  return type === 31 ? 32 + bits.getBits(6) : type;
}

function readRate(bits: BitReader): number {
  const index = bits.getBits(4);
  const rate = index === 15 ? bits.getBits(24) : AAC_RATES[index];
  check(rate, "The AAC configuration has no valid sample rate");
  return rate;
}

/** Copies a program_config_element, whose padding depends on where it lies, and counts its channels. */
export function copyProgramConfig(bits: BitReader, origin: number, out: BitWriter): number {
  const copy = (count: number): number => {
    const value = bits.getBits(count);
    out.putBits(value, count);
    return value;
  };
  copy(10);
  const placed = copy(4) + copy(4) + copy(4);
  const lfe = copy(2);
  const associated = copy(3);
  const coupling = copy(4);
  for (const size of [4, 4, 3]) if (copy(1)) copy(size);
  let channels = lfe;
  for (let i = 0; i < placed; i++) channels += 1 + (copy(5) >> 4);
  for (let i = 0; i < lfe + associated; i++) copy(4);
  for (let i = 0; i < coupling; i++) copy(5);
  bits.skip((origin - bits.pos) & 7);
  out.alignBytes();
  for (let comment = copy(8); comment > 0; comment--) copy(8);
  return channels;
}

/** Reads a configuration that need not start on a byte. With `end`, looks for trailing SBR and PS signals. */
export function readAudioSpecificConfig(bits: BitReader, end?: number): AudioSpecificConfig {
  const origin = bits.pos;
  let objectType = readObjectType(bits);
  const coreSampleRate = readRate(bits);
  const channelConfiguration = bits.getBits(4);
  let channels = AAC_CHANNELS[channelConfiguration]!;
  let ps = objectType === 29;
  let sbr = ps || objectType === 5;
  let sampleRate = coreSampleRate;
  let samples = 1024;
  let programConfig: Uint8Array | undefined;
  if (sbr) {
    sampleRate = readRate(bits);
    objectType = readObjectType(bits);
    if (objectType === 22) bits.skip(4);
  }
  if (GENERAL_AUDIO.includes(objectType)) {
    samples = (bits.getBits(1) ? 960 : 1024) / (objectType === 23 ? 2 : 1);
    // Some audiobooks set dependsOnCoreCoder and end without the delay that it announces.
    if (bits.getBits(1) && bits.remaining > 14) bits.skip(14);
    const extended = bits.getBits(1);
    if (channelConfiguration === 0) {
      const out = new BitWriter();
      channels = copyProgramConfig(bits, origin, out);
      programConfig = out.take();
    }
    if (objectType === 6 || objectType === 20) bits.skip(3);
    if (extended) bits.skip(objectType === 22 ? 17 : objectType >= 17 && objectType !== 21 ? 4 : 1);
    if (objectType >= 17) bits.skip(2);
    const left = (): number => (end ?? 0) - bits.pos;
    if (!sbr && left() >= 17 && bits.getBits(11) === 0x2b7 && bits.getBits(5) === 5 && bits.getBits(1) && left() >= 4) {
      sbr = true;
      sampleRate = readRate(bits);
      ps = left() >= 12 && bits.getBits(11) === 0x548 && bits.getBits(1) === 1;
    }
  } else if (objectType === 39) samples = bits.getBits(1) ? 480 : 512;
  else if (objectType === 42 && bits.remaining >= 8) {
    if (bits.getBits(5) === 31) bits.skip(24);
    samples = [768, 1024, 2048, 2048, 4096][bits.getBits(3)] ?? 1024;
  }
  if (ps && channels === 1) channels = 2;
  if (sampleRate > coreSampleRate) samples *= 2;
  return { objectType, coreSampleRate, sampleRate, channelConfiguration, channels, samples, sbr, ps, programConfig };
}

/** Reads an AudioSpecificConfig. */
export function parseAudioSpecificConfig(data: Uint8Array): AudioSpecificConfig {
  return reading("AAC configuration", () => readAudioSpecificConfig(new BitReader(data), data.length * 8));
}

/** Writes an AudioSpecificConfig for AAC Main, LC (the default), SSR or LTP, with SBR and PS signalled explicitly. */
export function buildAudioSpecificConfig(
  config: Pick<AudioSpecificConfig, "sampleRate" | "channels"> & Partial<AudioSpecificConfig>,
): Uint8Array {
  const { objectType = 2, sampleRate, ps = false, sbr = ps, programConfig } = config;
  if (objectType < 1 || objectType > 4) {
    throw new CodecError("unsupported", `Cannot write a configuration for AAC object type ${objectType}`);
  }
  const layout = programConfig ? 0 : (config.channelConfiguration ?? AAC_CHANNELS.indexOf(ps ? 1 : config.channels));
  if (layout <= 0 && !programConfig) {
    throw new CodecError("unsupported", `AAC with ${config.channels} channels needs a program config element`);
  }
  const out = new BitWriter();
  const putRate = (rate: number): void => {
    check(rate > 0 && rate < 2 ** 24, `AAC cannot have a sample rate of ${rate} Hz`);
    const index = AAC_RATES.indexOf(rate);
    out.putBits(index & 15, 4);
    if (index < 0) out.putBits(rate, 24);
  };
  out.putBits(ps ? 29 : sbr ? 5 : objectType, 5);
  putRate(config.coreSampleRate ?? (sbr ? sampleRate >> 1 : sampleRate));
  out.putBits(layout, 4);
  if (sbr) {
    putRate(sampleRate);
    out.putBits(objectType, 5);
  }
  out.putBits(config.samples === 960 || config.samples === 1920 ? 4 : 0, 3);
  if (programConfig) copyProgramConfig(new BitReader(programConfig), 0, out);
  return out.take();
}

/** The AudioSpecificConfig of raw AAC: its `codec_data`, or else that of AAC-LC at its rate and channels. */
export function audioSpecificConfigOf(caps: Caps): Uint8Array | undefined {
  const [sampleRate, channels] = [caps.getNumber("rate"), caps.getNumber("channels")];
  return (
    caps.getBuffer("codec_data") ??
    (sampleRate && channels ? buildAudioSpecificConfig({ sampleRate, channels }) : undefined)
  );
}

/** The caps of raw AAC packets, from their AudioSpecificConfig. */
export function aacCaps(audioSpecificConfig: Uint8Array): Caps {
  const { sampleRate, channels } = parseAudioSpecificConfig(audioSpecificConfig);
  return Caps.of("audio/mpeg", {
    mpegversion: 4,
    framed: true,
    "stream-format": "raw",
    rate: sampleRate,
    channels: channels || undefined,
    codec_data: audioSpecificConfig,
  });
}
