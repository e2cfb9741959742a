import type { StreamDeclaration } from "@sdk/base-elements";
import type { Caps } from "@sdk/caps";
import { attempt, buildOpusHead, codecCaps, codecType, normalizeLanguage, opusCaps, unknownCaps } from "@sdk/codecs";
import { Descriptor, OPUS_EXTENSION, TICKS_PER_SECOND } from "../transport.js";
import type { Descriptors, Program, StreamEntry } from "./program-tables.js";

type Codecs<Key extends PropertyKey> = Readonly<Partial<Record<Key, string>>>;

/** FFmpeg's names for codecs, by stream_type. */
const STANDARD: Codecs<number> = {
  0x01: "mpeg1video",
  0x02: "mpeg2video",
  0x03: "mp3",
  0x04: "mp3",
  0x0f: "aac",
  0x10: "mpeg4",
  0x11: "aac_latm",
  0x1b: "h264",
  0x21: "jpeg2000",
  0x24: "hevc",
  0x33: "vvc",
};
/** The private types that mean the same wherever they have been seen. */
const CUSTOMARY: Codecs<number> = {
  0x81: "ac3",
  0x82: "dts",
  0x86: "scte_35",
  0x87: "eac3",
  0x8a: "dts",
  0xd1: "dirac",
  0xea: "vc1",
};
const BLU_RAY: Codecs<number> = {
  0x80: "pcm_bluray",
  0x83: "truehd",
  0x84: "eac3",
  0x85: "dts",
  0x86: "dts",
  0x90: "hdmv_pgs_subtitle",
  0xa1: "eac3",
  0xa2: "dts",
};
/** HTTP Live Streaming's sample encryption. */
const SAMPLE_AES: Codecs<number> = { 0xc1: "ac3", 0xc2: "eac3", 0xcf: "aac", 0xdb: "h264" };
const BY_REGISTRATION: Codecs<string> = {
  "AC-3": "ac3",
  "AC-4": "ac4",
  BSSD: "s302m",
  DTS1: "dts",
  DTS2: "dts",
  DTS3: "dts",
  EAC3: "eac3",
  HEVC: "hevc",
  "ID3 ": "timed_id3",
  KLVA: "klv",
  Opus: "opus",
  "VC-1": "vc1",
  drac: "dirac",
};
const BY_DESCRIPTOR: Codecs<number> = {
  [Descriptor.Teletext]: "dvb_teletext",
  [Descriptor.Subtitling]: "dvb_subtitle",
  [Descriptor.Ac3]: "ac3",
  [Descriptor.EnhancedAc3]: "eac3",
  [Descriptor.Dts]: "dts",
};
/** By the first byte of an extension descriptor. */
const BY_EXTENSION: Codecs<number> = { 0x0e: "dts", 0x15: "ac4" };
/** Private sections and DSM-CC carry signalling, not media. */
const SIGNALLING = [0x05, 0x0a, 0x0b, 0x0c, 0x0d];

const textAt = (data: Uint8Array | undefined, from: number, length: number): string =>
  String.fromCharCode(...(data?.subarray(from, from + length) ?? []));

function codecOf({ streamType, descriptors }: StreamEntry, program: Program): string | undefined {
  const isBluRay = ["HDMV", "HDPR"].includes(textAt(program.descriptors.get(Descriptor.Registration), 0, 4));
  return (
    STANDARD[streamType] ??
    SAMPLE_AES[streamType] ??
    (isBluRay ? BLU_RAY[streamType] : undefined) ??
    BY_REGISTRATION[textAt(descriptors.get(Descriptor.Registration), 0, 4)] ??
    BY_REGISTRATION[textAt(descriptors.get(Descriptor.Metadata), 2, 4)] ??
    [...descriptors.keys()].map((tag) => BY_DESCRIPTOR[tag]).find(Boolean) ??
    BY_EXTENSION[descriptors.get(Descriptor.Extension)?.[0] ?? -1] ??
    CUSTOMARY[streamType]
  );
}

/** The caps of Opus with one of the usual channel layouts, or undefined. */
export function opusStreamCaps(descriptors: Descriptors, preSkip: number): Caps | undefined {
  const extension = descriptors.get(Descriptor.Extension);
  const code = extension?.[0] === OPUS_EXTENSION ? extension[1]! : 2;
  const dualMono = { channels: 2, mappingFamily: 255, mappingTable: Uint8Array.of(2, 0, 0, 1) };
  const uncoupled = code >= 0x82 && code <= 0x88 ? code & 15 : 0;
  const mappingTable = uncoupled ? Uint8Array.of(uncoupled, 0, ...Array(uncoupled).keys()) : undefined;
  const layout =
    code === 0 ? dualMono : mappingTable ? { channels: uncoupled, mappingFamily: 1, mappingTable } : { channels: code };
  return attempt(() => opusCaps(buildOpusHead({ ...layout, preSkip })));
}

/** What a program map says of a stream, or undefined if it is not media. */
export function declareStream(entry: StreamEntry, program: Program): StreamDeclaration | undefined {
  const { pid, streamType, descriptors } = entry;
  if (SIGNALLING.includes(streamType)) return undefined;
  const codec = codecOf(entry, program);
  let caps = (codec && codecCaps(codec)) || unknownCaps("data", `0x${streamType.toString(16).padStart(2, "0")}`);
  const subtitling = descriptors.get(Descriptor.Subtitling);
  if (codec === "h264" || codec === "hevc") caps = caps.with({ "stream-format": "byte-stream" });
  else if (codec === "aac") caps = caps.with({ "stream-format": "adts" });
  else if (codec === "mp3") caps = caps.without("layer");
  else if (codec === "opus") caps = opusStreamCaps(descriptors, 0) ?? unknownCaps("audio", "Opus");
  else if (codec === "dvb_subtitle" && subtitling && subtitling.length >= 8) {
    caps = caps.with({ codec_data: Uint8Array.of(...subtitling.subarray(4, 8), subtitling[3]!) });
  }
  const type = codecType(caps);
  const encryption = SAMPLE_AES[streamType] && "sample-aes";
  const language = descriptors.get(Descriptor.Language) ?? subtitling ?? descriptors.get(Descriptor.Teletext);
  return {
    type,
    caps,
    encryption,
    id: pid,
    timescale: TICKS_PER_SECOND,
    language: normalizeLanguage(textAt(language, 0, 3)),
    needsParser: (type === "video" || type === "audio") && codec !== "opus" && !encryption ? true : undefined,
  };
}
