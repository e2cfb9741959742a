import type { ByteInput, Reading } from "@sdk/base-elements";
import { type Limits, MediaError, SECOND } from "@sdk/flow";
import { PageFlags } from "../page.js";
import { PageReader } from "./page-reader.js";
import { Track } from "./track.js";

/** One link of a chain: logical streams that start together. Most files have just one. */
export interface Link {
  /** Where its first page starts. */
  readonly offset: number;
  /** Where reading its packets starts. */
  readonly dataOffset: number;
  readonly tracks: ReadonlyMap<number, Track>;
  /** When its first packet starts by its own clock, in nanoseconds. */
  readonly start: number;
  /** The offset of a page that the end of the input cut, if that kept headers from being read. */
  readonly cutAt: number | undefined;
}

/** How far past the headers to look for each stream's first granule position. */
const SCOUT_BYTES = 4_194_304;
/** A recording of a broadcast starts at the broadcast's time. A start later than this is moved to zero. */
const FAR_FROM_ZERO = SECOND;

/** Reads the headers of the link that starts at the position, and moves to its packets. */
export function* readLink(input: ByteInput, limits: Limits): Reading<Link> {
  const offset = (input.keepFrom = input.position);
  const pages = new PageReader();
  const tracks = new Map<number, Track>();
  let headersEnd = offset;
  for (let isOpening = true; input.position - headersEnd < SCOUT_BYTES; ) {
    const page = yield* pages.next(input, headersEnd + SCOUT_BYTES);
    if (!page) break;
    if (page.flags & PageFlags.First) {
      if (!isOpening || tracks.has(page.serial)) break;
      if (tracks.size >= limits.maxStreams) {
        throw new MediaError("limit", `the input has more than ${limits.maxStreams} streams (maxStreams)`);
      }
      tracks.set(page.serial, new Track(page, limits));
    } else isOpening = tracks.size === 0;
    const track = tracks.get(page.serial);
    if (!track || track.isScouted) continue;
    if (!track.hasHeaders) headersEnd = input.position;
    track.scout(page);
    if (!isOpening && track.isScouted && [...tracks.values()].every(({ isScouted }) => isScouted)) break;
  }
  const all = [...tracks.values()];
  for (const track of all) track.finishHeaders();
  const starts = all.flatMap((track) => (track.start === undefined ? [] : [track.toTime(track.start)]));
  const resumes = all.filter(({ isSkeleton }) => !isSkeleton).map(({ lastHeader }) => lastHeader.offset);
  const dataOffset = resumes.length > 0 ? Math.min(...resumes) : input.position;
  input.position = dataOffset;
  input.keepFrom = undefined;
  return { offset, dataOffset, tracks, start: starts.length > 0 ? Math.min(...starts) : 0, cutAt: pages.cut?.offset };
}

/** What to add to a link's times, in nanoseconds. A later link starts, priming and all, where the one before ended. */
export function shiftOf(link: Link, previousEnd: number | undefined): number {
  if (previousEnd !== undefined) return previousEnd - link.start;
  return link.start > FAR_FROM_ZERO ? -link.start : 0;
}
