import type { Caps } from "@sdk/caps";
import {
  type Ac3Config,
  aacCaps,
  alacCaps,
  amrCaps,
  attempt,
  buildAudioSpecificConfig,
  buildOpusHead,
  flacCaps,
  opusCaps,
  type PcmFormat,
  parseDac3,
  parseDec3,
  parseDops,
  parseFlacBlocks,
  parseXiphLacing,
  pcmCaps,
  type Warn,
} from "@sdk/codecs";
import { EMPTY, find, u16, u32 } from "./box.js";
import type { Description, SampleEntry } from "./sample-entry.js";

interface Layout {
  readonly sampleRate: number;
  readonly channels: number;
}

const withLayout = (caps: Caps, { sampleRate, channels }: Layout): Caps =>
  caps.with({ rate: sampleRate || undefined, channels: channels || undefined });

const dolby =
  (type: string, parse: (data: Uint8Array) => Ac3Config) =>
  ({ caps, boxes }: SampleEntry, layout: Layout): Caps => {
    const box = find(boxes, type);
    return withLayout(caps.with({ framed: true }), box ? parse(box) : layout);
  };

const blocks = ({ caps, data }: SampleEntry): Caps => caps.with({ block_align: u16(data, 38) || undefined });

const CONFIGURED: Readonly<Record<string, (entry: SampleEntry, layout: Layout) => Caps>> = {
  aac: ({ config }, layout) => aacCaps(config ?? buildAudioSpecificConfig(layout)),
  mp2: ({ caps }) => caps.with({ parsed: true }),
  mp3: ({ caps }) => caps.with({ parsed: true }),
  dts: ({ caps }) => caps.with({ framed: true }),
  ac3: dolby("dac3", parseDac3),
  eac3: dolby("dec3", parseDec3),
  opus: ({ boxes }) => opusCaps(buildOpusHead(parseDops(find(boxes, "dOps") ?? EMPTY))),
  flac: ({ boxes }) => flacCaps(parseFlacBlocks((find(boxes, "dfLa") ?? EMPTY).subarray(4))),
  alac: ({ boxes }) => alacCaps(find(boxes, "alac") ?? EMPTY),
  vorbis: ({ caps, config }) => caps.with({ streamheader: parseXiphLacing(config ?? EMPTY) }),
  amr_nb: () => amrCaps(),
  amr_wb: () => amrCaps(true),
  adpcm_ms: blocks,
  adpcm_ima_wav: blocks,
  adpcm_ima_qt: ({ caps }, { channels }) => caps.with({ block_align: 34 * channels }),
};

function pcmOf({ type, data, boxes, version }: SampleEntry): Omit<PcmFormat, keyof Layout> | undefined {
  const bits = version === 2 ? u32(data, 48) : u16(data, 18);
  if (type === "alaw" || type === "ulaw") return { encoding: type === "alaw" ? type : "mulaw", bits: 8 };
  if (type === "raw " && bits === 8) return { encoding: "unsigned", bits };
  if (/^(twos|sowt|raw |NONE)$/.test(type)) return { encoding: "signed", bits, bigEndian: type !== "sowt" };
  if (/^(in24|in32|fl32|fl64)$/.test(type)) {
    const bigEndian = !u16(find(boxes, "enda") ?? EMPTY, 0);
    return { encoding: type[0] === "f" ? "float" : "signed", bits: Number(type.slice(2)), bigEndian };
  }
  if (type === "lpcm") {
    const flags = u32(data, 52);
    return { encoding: flags & 1 ? "float" : flags & 4 ? "signed" : "unsigned", bits, bigEndian: (flags & 2) > 0 };
  }
  const pcmC = /^[if]pcm$/.test(type) && find(boxes, "pcmC");
  return pcmC
    ? { encoding: type === "fpcm" ? "float" : "signed", bits: pcmC[5]!, bigEndian: !(pcmC[4]! & 1) }
    : undefined;
}

/** Describes an AudioSampleEntry, or a QuickTime sound description of version 0, 1 or 2. */
export function describeAudio(entry: SampleEntry, warn: Warn, timescale: number): Description {
  const { data, version } = entry;
  const srat = find(entry.boxes, "srat");
  let sampleRate = srat ? u32(srat, 4) : u16(data, 24);
  let channels = u16(data, 16);
  if (version === 2 && data.length >= 64) {
    sampleRate = Math.round(new DataView(data.buffer, data.byteOffset).getFloat64(32));
    channels = u32(data, 40);
  }
  // The field has 16 bits, so a higher rate wraps around or is left at 0.
  if (!(sampleRate > 0) || sampleRate === timescale % 65536) sampleRate = timescale;
  const layout = { sampleRate: Math.min(sampleRate, 0x7fffffff), channels: Math.min(channels, 65535) };

  const pcm = pcmOf(entry);
  const raw = pcm && attempt(() => pcmCaps({ ...pcm, ...layout }), warn);
  if (raw) return { caps: raw, packing: { samples: 1, bytes: (pcm.bits / 8) * layout.channels } };

  const caps = attempt(() => CONFIGURED[entry.codec ?? ""]?.(entry, layout), warn) ?? entry.caps;
  const [samples, bytes] =
    entry.type === "ima4"
      ? [64, 34 * channels]
      : [u32(data, version === 2 ? 60 : 28), u32(data, version === 2 ? 56 : 36)];
  return {
    caps: withLayout(caps, {
      sampleRate: caps.getNumber("rate") ?? layout.sampleRate,
      channels: caps.getNumber("channels") ?? layout.channels,
    }),
    packing: (version > 0 || entry.type === "ima4") && samples > 1 && bytes > 0 ? { samples, bytes } : undefined,
  };
}
