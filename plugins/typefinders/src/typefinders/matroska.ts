import type { TypefindInput } from "@sdk/typefind";
import { certain, family, trigger, type Verdict } from "../declare.js";
import { latin1 } from "../fields.js";

const Id = {
  DocType: 0x4282,
  Segment: 0x18538067,
  Tracks: 0x1654ae6b,
  TrackEntry: 0xae,
  TrackType: 0x83,
  Cluster: 0x1f43b675,
} as const;
const VIDEO = 1;
const AUDIO = 2;
const MAX_CHILDREN = 256;

interface Element {
  id: number;
  start: number;
  end: number;
}

/** RFC 8794, sections 4 to 6. An element of unknown size, which has all its bits set, runs to `limit`. */
function elementAt(input: TypefindInput, at: number, limit: number): Element | undefined {
  const b = input.peek(at, at < limit ? 12 : 0);
  const idLength = Math.clz32(b[0]!) - 23;
  const sizeLength = Math.clz32(b[idLength]!) - 23;
  if (idLength > 4 || sizeLength > 8 || idLength + sizeLength > b.length) return undefined;
  let id = 0;
  for (let i = 0; i < idLength; i++) id = id * 256 + b[i]!;
  let size = b[idLength]! & (0xff >> sizeLength);
  let isUnknown = size === 0xff >> sizeLength;
  for (let i = 1; i < sizeLength; i++) {
    size = size * 256 + b[idLength + i]!;
    isUnknown &&= b[idLength + i] === 0xff;
  }
  const start = at + idLength + sizeLength;
  return { id, start, end: isUnknown ? limit : Math.min(start + size, limit) };
}

/** The next element with this ID from `at` on, before any cluster. */
function seek(input: TypefindInput, id: number, at: number, limit: number): Element | undefined {
  for (let count = 0; count < MAX_CHILDREN; count++) {
    const element = elementAt(input, at, limit);
    if (!element || element.id === id) return element;
    if (element.id === Id.Cluster) break;
    at = element.end;
  }
  return undefined;
}

function isAudioOnly(input: TypefindInput, afterHeader: number): boolean {
  const segment = seek(input, Id.Segment, afterHeader, input.size ?? Number.MAX_SAFE_INTEGER);
  const tracks = segment && seek(input, Id.Tracks, segment.start, segment.end);
  if (!tracks) return false;
  let hasAudio = false;
  let entry = seek(input, Id.TrackEntry, tracks.start, tracks.end);
  for (; entry; entry = seek(input, Id.TrackEntry, entry.end, tracks.end)) {
    const field = seek(input, Id.TrackType, entry.start, entry.end);
    const trackType = field && input.peek(field.end - 1, 1)[0];
    if (trackType === VIDEO) return false;
    hasAudio ||= trackType === AUDIO;
  }
  return hasAudio;
}

function classify(input: TypefindInput): Verdict | undefined {
  const header = elementAt(input, 0, 4096);
  if (!header) return undefined;
  const field = seek(input, Id.DocType, header.start, header.end);
  // Matroska's schema gives DocType a default.
  const docType = field ? /^\w*/.exec(latin1(input.peek(field.start, field.end - field.start)))![0] : "matroska";
  if (docType !== "matroska" && docType !== "webm") return undefined;
  return certain(isAudioOnly(input, header.end) ? `${docType}-audio` : docType);
}

export const matroska = family(
  classify,
  [
    ["matroska", "video/x-matroska", "video/matroska", "mkv mk3d mks"],
    ["matroska-audio", "audio/x-matroska", "audio/matroska", "mka"],
    ["webm", "video/webm", "", "webm"],
    ["webm-audio", "audio/webm", "", "weba webm"],
  ],
  { signatures: [trigger("\x1aE\xdf\xa3")] },
);
