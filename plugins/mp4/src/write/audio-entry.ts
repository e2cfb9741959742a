import {
  alacCookie,
  buildDac3,
  buildDec3,
  buildDops,
  buildFlacBlocks,
  flacBlocks,
  parseAlacConfig,
  parseFlacStreamInfo,
  parseOpusHead,
  pcmFormat,
} from "@sdk/codecs";
import { ENTRY_TYPES } from "../codec-tags.js";
import { type Bytes, box, fullBox, u8, u16, u32, zeros } from "./box.js";
import { configuration, type EntrySource } from "./entry-source.js";
import { esds } from "./esds.js";
import { frameSamples } from "./frame-samples.js";

type Pcm = NonNullable<ReturnType<typeof pcmFormat>>;

const mpegAudio = ({ caps, isQuickTime }: EntrySource): Bytes =>
  !isQuickTime && esds("mp3", true, undefined, (caps.getNumber("rate") ?? 0) < 32000 ? 0x69 : 0x6b);

/** Vendor, decoder version, every mode, no period for changing mode, and the frames in a sample (3GPP TS 26.244, 6.7). */
function damr({ caps, codec, packet }: EntrySource): Bytes {
  const frames = (frameSamples(caps)(packet ?? zeros(0)) ?? 0) / (codec === "amr_wb" ? 320 : 160);
  return box("damr", zeros(5), u16(0x81ff), u8(0, Math.min(frames, 15) || 1));
}

/** The boxes that configure each codec. */
const CONFIGURATIONS: Readonly<Record<string, (source: EntrySource) => Bytes>> = {
  aac: (source) => esds("aac", true, configuration(source)),
  mp1: mpegAudio,
  mp2: mpegAudio,
  mp3: mpegAudio,
  ac3: ({ packet }) => packet && box("dac3", buildDac3(packet)),
  eac3: ({ packet }) => packet && box("dec3", buildDec3(packet)),
  dts: () => esds("dts", true),
  opus: (source) => box("dOps", buildDops(parseOpusHead(configuration(source)))),
  flac: ({ caps }) => fullBox("dfLa", 0, 0, buildFlacBlocks([flacBlocks(caps)[0]])),
  alac: (source) => fullBox("alac", 0, 0, alacCookie(configuration(source))),
  amr_nb: damr,
  amr_wb: damr,
};

function soundFields(version: number, channels: number, bits: number, rate: number): Bytes {
  // The field has 16 bits. Readers take a higher rate from the codec's configuration.
  while (rate > 65535) rate >>= 1;
  return [zeros(6), u16(1, version, 0), u32(0), u16(channels, bits, version > 0 ? -2 : 0, 0, rate, 0)];
}

/** QuickTime's entries serve MP4 too, as far more readers know them than know ISO's `ipcm`. */
function pcmEntry({ encoding, bits, bigEndian, sampleRate, channels, blockAlign }: Pcm): Bytes {
  const plain = soundFields(0, channels, encoding.endsWith("law") ? 16 : bits, sampleRate);
  if (encoding === "alaw" || encoding === "mulaw") return box(encoding.slice(-4), plain);
  if (bits === 8 && sampleRate < 65536) return box(encoding === "signed" ? "twos" : "raw ", plain);
  if (bits === 16 && sampleRate < 65536 && channels <= 2) return box(bigEndian ? "twos" : "sowt", plain);
  const rate = new Uint8Array(8);
  new DataView(rate.buffer).setFloat64(0, sampleRate);
  const flags = (encoding === "float" ? 1 : encoding === "signed" ? 4 : 0) | (bigEndian ? 2 : 0) | 8;
  return box("lpcm", soundFields(2, 3, 16, 1), u32(72), rate, u32(channels, 0x7f000000, bits, flags, blockAlign, 1));
}

function bitDepth(source: EntrySource): number {
  if (source.codec === "flac") return parseFlacStreamInfo(flacBlocks(source.caps)[0].data).bitDepth;
  return source.codec === "alac" ? parseAlacConfig(configuration(source)).bitDepth : 16;
}

/** An AudioSampleEntry (ISO/IEC 14496-12, 12.2.3), or a QuickTime sound description. */
export function audioEntry(source: EntrySource): Bytes {
  const { caps, codec, packet, isQuickTime } = source;
  const pcm = pcmFormat(caps);
  if (pcm) return pcmEntry(pcm);
  const isMpeg = codec.startsWith("mp");
  const type =
    codec === "dts" || (isMpeg && !isQuickTime) ? "mp4a" : (ENTRY_TYPES[codec] ?? ENTRY_TYPES.mp2!).slice(0, 4);
  const isWrapped = isQuickTime && (codec === "aac" || codec === "alac");
  const fields = soundFields(
    isWrapped ? 1 : 0,
    caps.getNumber("channels") ?? 2,
    bitDepth(source),
    caps.getNumber("rate") ?? 0,
  );
  const boxes = CONFIGURATIONS[codec]!(source);
  if (!isWrapped) return box(type, fields, boxes);
  const wave = box("wave", box("frma", type), codec === "aac" && box(type, u32(0)), boxes, box("\0\0\0\0"));
  return box(type, fields, u32(frameSamples(caps)(packet ?? zeros(0)) ?? 0, 0, 0, 2), wave);
}
