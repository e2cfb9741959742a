import type { TypefindInput } from "@sdk/typefind";
import { certain, family, magic, Stage, table, trigger, type Verdict } from "../declare.js";
import { latin1 } from "../fields.js";

const VIDEO = ["\x80theora", "\x01video\0", "BBCD\0", "KW-DIRAC", "OVP80", "\x80daala", "\x8aMNG", "UVS "];
const AUDIO = ["\x01vorbis", "OpusHead", "Speex   ", "\x7fFLAC", "fLaC", "CELT    ", "PCM     ", "\x01audio\0"];
const EXTENSIONS: Record<string, string> = { OpusHead: "opus", "Speex   ": "spx", "\x7fFLAC": "oga" };
const PAGE_HEADER_SIZE = 27;
const BEGINS_STREAM = 2;
const MAX_STREAMS = 64;

/** RFC 3533, section 4: the first pages of all logical streams come before any other page. */
function classify(input: TypefindInput): Verdict {
  let audio: string | undefined;
  for (let at = 0, count = 0; count < MAX_STREAMS; count++) {
    const header = input.peek(at, PAGE_HEADER_SIZE);
    if (header.length < PAGE_HEADER_SIZE || latin1(header, 0, 4) !== "OggS" || !(header[5]! & BEGINS_STREAM)) break;
    const segments = header[26]!;
    const body = input.peek(at + PAGE_HEADER_SIZE, segments + 8);
    const packet = latin1(body, segments);
    if (VIDEO.some((start) => packet.startsWith(start))) return certain("ogg-video");
    audio ??= AUDIO.find((start) => packet.startsWith(start));
    at += PAGE_HEADER_SIZE + segments;
    for (let i = 0; i < segments; i++) at += body[i] ?? 0;
  }
  return audio ? { name: "ogg-audio", probability: 100, extension: EXTENSIONS[audio] ?? "ogg" } : certain("ogg");
}

export const ogg = family(
  classify,
  [
    ["ogg-audio", "audio/ogg", "", "ogg oga opus spx"],
    ["ogg-video", "video/ogg", "", "ogv ogm"],
    ["ogg", "application/ogg", "", "ogx anx axa axv"],
  ],
  { signatures: [trigger("OggS\0")] },
);

/** The first packets of logical streams, as they are once out of their pages. */
export const packets = table(
  [
    ["vorbis", "audio/x-vorbis", "audio/vorbis", "vorbis", magic("\x01vorbis\0\0\0\0")],
    ["theora", "video/x-theora", "video/theora", "theora", magic("\x80theora\x03")],
    ["opus", "audio/x-opus", "audio/opus", "opushead", magic("OpusHead\x01")],
    ["speex", "audio/x-speex", "audio/speex", "speex", magic("Speex   ")],
    ["celt", "audio/x-celt", "", "celt", magic("CELT    ")],
    ["kate", "subtitle/x-kate", "", "kate", magic("\x80kate\0\0\0")],
    ["cmml", "text/x-cmml", "", "cmml", magic("CMML\0\0\0\0")],
    ["ogg-skeleton", "application/x-ogg-skeleton", "", "skeleton", magic("fishead\0")],
    ["ogm-audio", "application/x-ogm-audio", "", "ogmaudio", magic("\x01audio\0\0\0")],
    ["ogm-video", "application/x-ogm-video", "", "ogmvideo", magic("\x01video\0\0\0")],
    ["ogm-text", "application/x-ogm-text", "", "ogmtext", magic("\x01text\0\0\0\0")],
  ],
  { rank: Stage.Structure },
);
