import type { Caps } from "@sdk/caps";
import {
  attempt,
  bitmapInfoCaps,
  codecCaps,
  decodeTagText,
  parseBitmapInfo,
  parseWaveFormat,
  pcmFormat,
  ratio,
  unknownCaps,
  videoCaps,
  type Warn,
  waveFormatCaps,
} from "@sdk/codecs";
import type { StreamType } from "@sdk/flow";
import { chunksOf, fourccAt, readerAt, uint32At } from "./riff.js";

/** How a stream counts time. Its unit is a frame, a block or a byte, and lasts `scale / rate` seconds. */
export interface Timing {
  readonly scale: number;
  readonly rate: number;
  /** The time of the first chunk, and the length of the stream, in units. */
  readonly start: number;
  readonly length: number;
  /** The bytes in a unit, or 0 if their number varies. */
  readonly sampleSize: number;
  /** With no `sampleSize`, the most bytes in a unit, or 0 if each chunk is one. */
  readonly blockAlign: number;
}

/** What a strl list says of its stream. */
export interface StreamList {
  readonly type: StreamType;
  readonly caps: Caps;
  readonly timing: Timing;
  readonly title?: string | undefined;
  /** The content of OpenDML's indx chunk. */
  readonly superIndex?: Uint8Array | undefined;
}

const TYPES: Readonly<Record<string, StreamType>> = { vids: "video", iavs: "video", auds: "audio", txts: "subtitle" };
const STREAM_HEADER_BYTES = 48;

function parseTiming(strh: Uint8Array, frameMicroseconds: number): Timing {
  const [scale = 0, rate = 0, start = 0, length = 0] = [20, 24, 28, 32].map((at) => uint32At(strh, at));
  const clock = scale && rate ? { scale, rate } : { scale: frameMicroseconds || 40_000, rate: 1_000_000 };
  // Some writers leave rubbish in dwStart.
  return {
    ...clock,
    start: (start * clock.scale) / clock.rate > 3600 ? 0 : start,
    length,
    sampleSize: 0,
    blockAlign: 0,
  };
}

function describeAudio(strh: Uint8Array, strf: Uint8Array, declared: Timing): { caps: Caps; timing: Timing } {
  const format = parseWaveFormat(strf);
  const caps = waveFormatCaps(format);
  const { blockAlign } = format;
  const pcm = pcmFormat(caps);
  if (pcm) {
    const factor = (declared.scale * pcm.sampleRate) / declared.rate;
    const [start, length] = [declared.start * factor, declared.length * factor];
    return { caps, timing: { scale: 1, rate: pcm.sampleRate, start, length, sampleSize: pcm.blockAlign, blockAlign } };
  }
  const sampleSize = uint32At(strh, 44);
  // A variable bit rate is marked by a sample size of 0, or by some writers as the samples in a frame.
  const isVariable =
    sampleSize === 0 || (caps.name === "audio/mpeg" && sampleSize === blockAlign && blockAlign >= 1024);
  if (isVariable) return { caps, timing: { ...declared, blockAlign: blockAlign > 4 ? blockAlign : 0 } };
  return { caps, timing: { ...declared, sampleSize: blockAlign || sampleSize } };
}

function describeVideo(strf: Uint8Array, vprp: Uint8Array | undefined, { rate, scale }: Timing): Caps {
  const picture = parseBitmapInfo(strf);
  const aspect = vprp && vprp.length >= 24 ? readerAt(vprp, 20) : undefined;
  const [down, across] = [aspect?.getUint16LE() ?? 0, aspect?.getUint16LE() ?? 0];
  return videoCaps(bitmapInfoCaps(picture), {
    frameRate: rate / scale <= 240 ? ratio(rate, scale) : undefined,
    pixelAspectRatio: ratio(across * picture.height, down * picture.width),
  });
}

function parseStreamList(data: Uint8Array, frameMicroseconds: number, warn: Warn): StreamList {
  const parts = new Map<string, Uint8Array>();
  for (const { id, data: content } of chunksOf(data)) if (/^(str[hfn]|indx|vprp)$/.test(id)) parts.set(id, content);
  const [strh = new Uint8Array(0), strf = new Uint8Array(0), strn] = ["strh", "strf", "strn"].map((id) =>
    parts.get(id),
  );
  const kind = fourccAt(strh, 0);
  const type = (strh.length >= STREAM_HEADER_BYTES && TYPES[kind]) || "data";
  const timing = parseTiming(strh, frameMicroseconds);
  const described = attempt(() => {
    if (kind === "iavs") return { caps: codecCaps("dvvideo")!.with({ systemstream: true }) };
    if (type === "video") return { caps: describeVideo(strf, parts.get("vprp"), timing) };
    return type === "audio" ? describeAudio(strh, strf, timing) : undefined;
  }, warn);
  const title = (strn && decodeTagText(strn)) || undefined;
  return { type, caps: unknownCaps(type, kind), timing, title, superIndex: parts.get("indx"), ...described };
}

/** Reads the streams of the hdrl list, one at a time. One with a damaged format is listed as unknown, with a warning. */
export function* parseStreamLists(hdrl: Uint8Array, warn: Warn): Generator<StreamList> {
  let frameMicroseconds = 0;
  for (const { id, data } of chunksOf(hdrl)) {
    if (id === "avih") frameMicroseconds = uint32At(data, 0);
    if (id === "strl") yield parseStreamList(data, frameMicroseconds, warn);
  }
}
