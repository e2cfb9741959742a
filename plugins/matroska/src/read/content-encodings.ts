import { concatBytes } from "@sdk/bytes";
import { MediaError } from "@sdk/flow";
import { Id } from "../ids.js";
import type { Master } from "./ebml.js";
import type { inflate as Inflate } from "./inflate.js";

/** Undoes an encoding. It throws a RangeError for damaged data. */
export type Decode = (data: Uint8Array) => Uint8Array;

/** One encoding, which may stop once it has made more than `room` bytes. */
type Step = (data: Uint8Array, room: number) => Uint8Array;

/** What has been done to a track's data. */
export interface ContentEncodings {
  frames?: Decode;
  codecPrivate?: Decode;
  encrypted?: boolean;
  /** The name of a compression that cannot be undone here. */
  unsupported?: string;
}

const ZLIB = 0;
const HEADER_STRIPPING = 3;
const MAX_ENCODINGS = 4;
/** Encodings on top of each other, or a long stripped header, may not multiply a track by more than deflate can. */
const MAX_EXPANSION = 1100;
const FREE_BYTES = 1_048_576;

let inflate: typeof Inflate | undefined;

/** Loads what a Tracks element needs, unless that is at hand. Few files have encodings, and zlib is slow to load. */
export function loadDecoders(tracks: Master): Promise<void> | undefined {
  let isNeeded = false;
  tracks.forEach(Id.TrackEntry, (entry) => {
    isNeeded ||= entry.bytes(Id.ContentEncodings) !== undefined;
  });
  return isNeeded && !inflate ? import("./inflate.js").then((module) => void ({ inflate } = module)) : undefined;
}

function chain(steps: readonly Step[]): Decode | undefined {
  if (steps.length === 0) return undefined;
  let room = FREE_BYTES;
  return (data) => {
    room += MAX_EXPANSION * data.length;
    let decoded = data;
    for (const step of steps) {
      decoded = step(decoded, room);
      if (decoded.length > room) throw new MediaError("limit", `a track expands more than ${MAX_EXPANSION} times`);
    }
    room -= decoded.length;
    return decoded;
  };
}

/** Reads a track's ContentEncodings, after `loadDecoders`. `limit` is the most bytes that one frame may inflate to. */
export function readContentEncodings(encodings: Master, limit: number): ContentEncodings {
  const list: Master[] = [];
  encodings.forEach(Id.ContentEncoding, (encoding) => {
    if (list.length <= MAX_ENCODINGS) list.push(encoding);
  });
  if (list.length > MAX_ENCODINGS) return { unsupported: `more than ${MAX_ENCODINGS} encodings` };
  list.sort((a, b) => (b.uint(Id.ContentEncodingOrder) ?? 0) - (a.uint(Id.ContentEncodingOrder) ?? 0));
  const frames: Step[] = [];
  const codecPrivate: Step[] = [];
  for (const encoding of list) {
    if (encoding.uint(Id.ContentEncodingType) === 1) return { encrypted: true };
    const compression = encoding.child(Id.ContentCompression);
    const algorithm = compression.uint(Id.ContentCompAlgo) ?? ZLIB;
    if (algorithm !== ZLIB && algorithm !== HEADER_STRIPPING) {
      return { unsupported: ["bzip2", "LZO"][algorithm - 1] ?? `compression ${algorithm}` };
    }
    const stripped = compression.child(Id.ContentCompSettings).data;
    const decode: Step =
      algorithm === ZLIB ? (data, room) => inflate!(data, limit, room) : (data) => concatBytes([stripped, data]);
    const scope = encoding.uint(Id.ContentEncodingScope) ?? 1;
    if (scope & 1) frames.push(decode);
    if (scope & 2) codecPrivate.push(decode);
  }
  return { frames: chain(frames), codecPrivate: chain(codecPrivate) };
}
