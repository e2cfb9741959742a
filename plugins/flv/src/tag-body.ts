import { ByteReader } from "@sdk/bytes";
import { TagType } from "./tag-header.js";

/** One track's share of an audio or video tag. */
export interface Unit {
  /** 0 unless the tag is one of Enhanced FLV's with several tracks. */
  readonly track: number;
  /** FFmpeg's name, or the file's own identifier after a question mark. */
  readonly codec: string;
  readonly isConfig: boolean;
  readonly key: boolean;
  /** Milliseconds from decoding to presentation. */
  readonly delay: number;
  /** The first byte of an audio tag, or the cropping byte of VP6. */
  readonly flags: number;
  readonly data: Uint8Array;
}

const SOUND_FORMATS: Readonly<Record<number, string>> = {
  0: "pcm",
  1: "adpcm_swf",
  2: "mp3",
  3: "pcm",
  4: "nellymoser",
  5: "nellymoser",
  6: "nellymoser",
  7: "pcm_alaw",
  8: "pcm_mulaw",
  10: "aac",
  11: "speex",
  14: "mp3",
};
/** Those from 8 on are not Adobe's, but FFmpeg and streaming servers write them. */
const CODEC_IDS: Readonly<Record<number, string>> = {
  1: "mjpeg",
  2: "flv1",
  3: "flashsv",
  4: "vp6f",
  5: "vp6a",
  6: "flashsv2",
  7: "h264",
  8: "h263",
  9: "mpeg4",
  12: "hevc",
  13: "av1",
};
const FOURCCS: Readonly<Record<string, string>> = {
  avc1: "h264",
  hvc1: "hevc",
  vvc1: "vvc",
  av01: "av1",
  vp08: "vp8",
  vp09: "vp9",
  mp4a: "aac",
  ".mp3": "mp3",
  "ac-3": "ac3",
  "ec-3": "eac3",
  Opus: "opus",
  fLaC: "flac",
};

const PacketType = { SequenceStart: 0, CodedFrames: 1, CodedFramesX: 3, ModEx: 7 } as const;
const Multitrack = { None: -1, OneTrack: 0, ManyTracksManyCodecs: 2 } as const;
const ENHANCED_AUDIO = 9;
const COMMAND_FRAME = 5;

const isKeyFrame = (flags: number): boolean => (flags & 0x70) === 0x10 || (flags & 0x70) === 0x40;

function audioUnits(body: Uint8Array): Unit[] {
  const flags = body[0]!;
  const codec = SOUND_FORMATS[flags >> 4] ?? `?${flags >> 4}`;
  const isAac = codec === "aac";
  const data = body.subarray(isAac ? 2 : 1);
  return [{ track: 0, codec, isConfig: isAac && body[1] === 0, key: true, delay: 0, flags, data }];
}

function videoUnits(body: Uint8Array): Unit[] {
  const id = body[0]! & 15;
  const codec = CODEC_IDS[id] ?? `?${id}`;
  const key = isKeyFrame(body[0]!);
  const hasPacketType = id === 7 || id === 9 || id === 12 || id === 13;
  if (hasPacketType && body[1]! > PacketType.CodedFrames) return [];
  const isConfig = hasPacketType && body[1] === PacketType.SequenceStart;
  const delay = hasPacketType ? ((body[2]! << 24) | (body[3]! << 16) | (body[4]! << 8)) >> 8 : 0;
  const data = body.subarray(hasPacketType ? 5 : id === 4 || id === 5 ? 2 : 1);
  return [{ track: 0, codec, isConfig, key, delay, flags: body[1] ?? 0, data }];
}

/** Enhanced RTMP, version 2: the codec is a four-character code, and a tag may hold several tracks. */
function enhancedUnits(body: Uint8Array, isVideo: boolean): Unit[] {
  const reader = new ByteReader(body);
  const flags = reader.getUint8();
  let type = flags & 15;
  while (type === PacketType.ModEx) {
    const size = reader.getUint8() + 1;
    reader.skip(size === 256 ? reader.getUint16BE() + 1 : size);
    type = reader.getUint8() & 15;
  }
  let layout: number = Multitrack.None;
  if (type === (isVideo ? 6 : 5)) {
    const byte = reader.getUint8();
    [layout, type] = [byte >> 4, byte & 15];
  }
  const isConfig = type === PacketType.SequenceStart;
  if (!isConfig && type !== PacketType.CodedFrames && !(isVideo && type === PacketType.CodedFramesX)) return [];

  const units: Unit[] = [];
  const shared = layout === Multitrack.ManyTracksManyCodecs ? undefined : reader.getFourcc();
  do {
    const fourcc = shared ?? reader.getFourcc();
    const codec = FOURCCS[fourcc] ?? `?${fourcc}`;
    const track = layout === Multitrack.None ? 0 : reader.getUint8();
    const part = reader.getSubReader(layout > Multitrack.OneTrack ? reader.getUint24BE() : reader.remaining);
    const hasDelay = type === PacketType.CodedFrames && (codec === "h264" || codec === "hevc" || codec === "vvc");
    const delay = hasDelay ? part.getInt24BE() : 0;
    const data = part.getData(part.remaining);
    units.push({ track, codec, isConfig, key: !isVideo || isKeyFrame(flags), delay, flags, data });
  } while (reader.remaining > 0);
  return units;
}

/** Splits the body of an audio or video tag. Ends of sequence, commands and the like give nothing. */
export function parseUnits(type: number, body: Uint8Array): Unit[] {
  if (body.length === 0) return [];
  if (type === TagType.Audio) return body[0]! >> 4 === ENHANCED_AUDIO ? enhancedUnits(body, false) : audioUnits(body);
  if (((body[0]! >> 4) & 7) === COMMAND_FRAME) return [];
  return body[0]! & 0x80 ? enhancedUnits(body, true) : videoUnits(body);
}
