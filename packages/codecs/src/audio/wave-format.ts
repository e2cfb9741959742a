import { ByteWriter } from "@sdk/bytes";
import type { Caps } from "@sdk/caps";
import { codecCaps, codecName, unknownCaps } from "../codec-names.js";
import { CodecError, check } from "../error.js";
import { hasMagic, magicBytes, viewOf } from "../magic.js";
import { parseXiphLacing } from "../xiph-lacing.js";
import { aacCaps, buildAudioSpecificConfig } from "./aac.js";
import { FlacBlockType, flacCaps, parseFlacBlocks } from "./flac-metadata.js";
import { pcmCaps, pcmFormat } from "./pcm.js";
import { vorbisCaps } from "./vorbis.js";

/** A WAVEFORMATEX, with WAVEFORMATEXTENSIBLE's fields resolved. */
export interface WaveFormat {
  /** For an extensible format, the tag in its sub-format. */
  formatTag: number;
  channels: number;
  sampleRate: number;
  byteRate: number;
  blockAlign: number;
  bitsPerSample: number;
  validBits?: number;
  channelMask?: number;
  /** The codec's own bytes. */
  extra: Uint8Array;
}

const EXTENSIBLE = 0xfffe;
const GUID_TAIL = "\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
const AMBISONIC_GUID_TAIL = "\0\0\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\0\0\0";
const DEFAULT_MASKS = [0, 4, 3, 7, 0x33, 0x37, 0x3f, 0x70f, 0x63f];
const TAGS: readonly (readonly [number, string])[] = [
  [0x02, "adpcm_ms"],
  [0x06, "pcm_alaw"],
  [0x07, "pcm_mulaw"],
  [0x11, "adpcm_ima_wav"],
  [0x20, "adpcm_yamaha"],
  [0x31, "gsm_ms"],
  [0x45, "adpcm_g726"],
  [0x64, "adpcm_g726"],
  [0x50, "mp2"],
  [0x55, "mp3"],
  [0x57, "amr_nb"],
  [0x58, "amr_wb"],
  [0xff, "aac"],
  [0x706d, "aac"],
  [0x4143, "aac"],
  [0xa106, "aac"],
  [0x160, "wmav1"],
  [0x161, "wmav2"],
  [0x162, "wmapro"],
  [0x163, "wmalossless"],
  [0x28f, "adpcm_g722"],
  [0x1602, "aac_latm"],
  [0x2000, "ac3"],
  [0x2001, "dts"],
  [0x5346, "adpcm_swf"],
  [0x566f, "vorbis"],
  [0xf1ac, "flac"],
];

/** Reads a WAVEFORMAT, WAVEFORMATEX or WAVEFORMATEXTENSIBLE. RIFX files store it big-endian. */
export function parseWaveFormat(data: Uint8Array, bigEndian = false): WaveFormat {
  check(data.length >= 14, "The wave format is cut short");
  const view = viewOf(data);
  const short = (at: number): number => (at + 2 <= data.length ? view.getUint16(at, !bigEndian) : 0);
  const long = (at: number): number => view.getUint32(at, !bigEndian);
  const format = {
    formatTag: short(0),
    channels: short(2),
    sampleRate: long(4),
    byteRate: long(8),
    blockAlign: short(12),
    bitsPerSample: data.length < 16 ? 8 : short(14),
    extra: data.subarray(18, 18 + short(16)),
  };
  if (format.formatTag !== EXTENSIBLE || data.length < 40) return format;
  const known = bigEndian || hasMagic(data, GUID_TAIL, 26) || hasMagic(data, AMBISONIC_GUID_TAIL, 26);
  const formatTag = known ? short(24) || short(26) : EXTENSIBLE;
  return { ...format, formatTag, validBits: short(18), channelMask: long(20), extra: format.extra.subarray(22) };
}

/** Writes a wave format: extensible if it has a channel mask, 16 bytes for integer PCM, and else a WAVEFORMATEX. */
export function buildWaveFormat(format: WaveFormat): Uint8Array {
  const { formatTag, channelMask, bitsPerSample, extra } = format;
  if (format.byteRate >= 2 ** 32 || format.blockAlign > 0xffff || extra.length > 0xffff - 22) {
    throw new CodecError("limit", "The byte rate, block size or codec data is too large for a wave format");
  }
  const out = new ByteWriter()
    .putUint16LE(channelMask === undefined ? formatTag : EXTENSIBLE)
    .putUint16LE(format.channels);
  out
    .putUint32LE(format.sampleRate)
    .putUint32LE(format.byteRate)
    .putUint16LE(format.blockAlign)
    .putUint16LE(bitsPerSample);
  if (channelMask !== undefined) {
    out
      .putUint16LE(22 + extra.length)
      .putUint16LE(format.validBits ?? bitsPerSample)
      .putUint32LE(channelMask);
    out.putUint16LE(formatTag).putData(magicBytes(GUID_TAIL));
  } else if (formatTag !== 1 || extra.length > 0) out.putUint16LE(extra.length);
  return out.putData(extra).take();
}

function pcmWaveCaps(
  { formatTag, channels, sampleRate, blockAlign, bitsPerSample }: WaveFormat,
  bigEndian: boolean,
): Caps {
  // Samples are padded to whole bytes, and a few writers put 24 bits in 4 bytes and say so only in blockAlign.
  const bits = bitsPerSample === 24 && blockAlign === 4 * channels ? 32 : 8 * Math.ceil(bitsPerSample / 8);
  const encoding = formatTag === 3 ? "float" : bits === 8 ? "unsigned" : "signed";
  return pcmCaps({ encoding, bits, bigEndian, sampleRate, channels });
}

function codedWaveCaps(format: WaveFormat): Caps {
  const { formatTag, extra } = format;
  const name = TAGS.find(([tag]) => tag === formatTag)?.[1] ?? "";
  if (name === "aac") return aacCaps(extra.length >= 2 ? extra : buildAudioSpecificConfig(format));
  if (name === "vorbis") return vorbisCaps(parseXiphLacing(extra));
  if (name === "flac") {
    return flacCaps(extra.length === 34 ? [{ type: FlacBlockType.StreamInfo, data: extra }] : parseFlacBlocks(extra));
  }
  const caps = codecCaps(name) ?? unknownCaps("audio", `0x${formatTag.toString(16).padStart(4, "0")}`);
  const basics = { rate: format.sampleRate, channels: format.channels };
  if (/^(pcm|mp|ac3|dts|amr|aac)/.test(name)) return caps.with(basics);
  return caps.with({
    ...basics,
    block_align: format.blockAlign,
    bitrate: Math.min(format.byteRate * 8, 0x7fffffff),
    depth: format.bitsPerSample,
    codec_data: extra.length > 0 ? extra : undefined,
  });
}

/** The caps for a wave format. MPEG audio, AC-3 and DTS are not marked as framed, since a chunk need not be a frame. */
export function waveFormatCaps(format: WaveFormat, bigEndian = false): Caps {
  const { formatTag, channels, sampleRate, channelMask } = format;
  check(
    channels > 0 && sampleRate > 0 && sampleRate < 2 ** 31,
    "The wave format has no channels or no valid sample rate",
  );
  const caps = formatTag === 1 || formatTag === 3 ? pcmWaveCaps(format, bigEndian) : codedWaveCaps(format);
  return channelMask && channelMask !== DEFAULT_MASKS[channels]
    ? caps.with({ "wave-channel-mask": channelMask | 0 })
    : caps;
}

/** The wave format for caps, or undefined if there is none, as for big-endian or signed 8-bit PCM. */
export function waveFormat(caps: Caps): WaveFormat | undefined {
  const [sampleRate, channels] = [caps.getNumber("rate"), caps.getNumber("channels")];
  if (!sampleRate || !channels) return undefined;
  const name = codecName(caps);
  const pcm = pcmFormat(caps);
  const plain = /^pcm_(u8|[sf]\d\dle)$/.test(name ?? "");
  const unknownTag =
    caps.name === "audio/x-unknown" ? /^0x[\da-f]{4}$/.exec(caps.getString("tag") ?? "")?.[0] : undefined;
  const formatTag = plain
    ? pcm?.encoding === "float"
      ? 3
      : 1
    : (TAGS.find((tag) => tag[1] === name)?.[0] ?? Number(unknownTag));
  if (!formatTag || name === "flac" || name === "vorbis") return undefined;
  const blockAlign = pcm?.blockAlign ?? caps.getNumber("block_align") ?? 1;
  const byteRate = pcm ? blockAlign * sampleRate : Math.round((caps.getNumber("bitrate") ?? 0) / 8);
  const bitsPerSample = pcm?.bits ?? caps.getNumber("depth") ?? 0;
  const mask = caps.getNumber("wave-channel-mask");
  const extensible = mask !== undefined || (plain && (channels > 2 || bitsPerSample > 16));
  const channelMask = extensible ? (mask ?? DEFAULT_MASKS[channels] ?? 0) >>> 0 : undefined;
  const extra = caps.getBuffer("codec_data") ?? new Uint8Array();
  return { formatTag, channels, sampleRate, byteRate, blockAlign, bitsPerSample, channelMask, extra };
}
