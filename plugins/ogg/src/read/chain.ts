import type { ByteInput, Reading } from "@sdk/base-elements";
import type { Limits } from "@sdk/flow";
import { PageFlags } from "../page.js";
import { type Link, readLink, shiftOf } from "./link.js";
import { type Page, PageReader } from "./page-reader.js";
import type { Track } from "./track.js";

/** A link, and its place in the file and in time. */
export interface Span {
  readonly link: Link;
  /** Where the next link starts, or the file ends. */
  readonly endOffset: number;
  /** What is added to its times, in nanoseconds. */
  readonly shift: number;
  /** When each of its streams ends, in nanoseconds of the output. */
  readonly ends: ReadonlyMap<Track, number>;
  readonly end: number;
}

/** Bisection stops when this little is left to read through. */
export const CLOSE_ENOUGH = 65_536;
/** How far from a link's end to look for the last page of a stream that ends before the others. */
const TAIL_BYTES = 1_048_576;
/** Each link costs a few reads. Later ones are still played, but not counted in the duration. */
const MAX_LINKS = 1024;

/** Reads on to the first page of another link, and gives its offset. */
function* walkToNextLink(input: ByteInput, link: Link, from: number): Reading<number> {
  const pages = new PageReader();
  const headersEnd = Math.max(...[...link.tracks.values()].map(({ lastHeader }) => lastHeader.offset));
  input.position = from;
  for (let page: Page | undefined; (page = yield* pages.next(input)); ) {
    if (page.flags & PageFlags.First && page.offset > headersEnd) return page.offset;
  }
  return input.size!;
}

/** Where a link ends. Serial numbers tell links apart, and where files with the same ones are joined, sequence numbers. */
function* findLinkEnd(input: ByteInput, link: Link): Reading<number> {
  const pages = new PageReader();
  const sequences = new Map<number, number>();
  let [low, high] = [link.dataOffset, input.size!];
  const guesses = [low + (high - low) / 3, low + ((high - low) * 2) / 3, high - CLOSE_ENOUGH];
  while (high - low > 2 * CLOSE_ENOUGH) {
    const guess = (input.position = Math.floor(guesses.shift() ?? (low + high) / 2));
    if (guess <= low || guess >= high) continue;
    const page = yield* pages.next(input, high);
    if (!page || !link.tracks.has(page.serial)) high = guess;
    else if (page.sequence <= (sequences.get(page.serial) ?? -1))
      return yield* walkToNextLink(input, link, link.dataOffset);
    else {
      sequences.set(page.serial, page.sequence);
      low = page.offset;
    }
  }
  return yield* walkToNextLink(input, link, low);
}

/** The last granule position of each timed stream. */
function* lastGranules(input: ByteInput, link: Link, endOffset: number): Reading<Map<Track, number>> {
  const pages = new PageReader();
  const timed = [...link.tracks.values()].filter(({ start }) => start !== undefined);
  const found = new Map<Track, number>();
  const isEnough = (to: number): boolean =>
    found.size === timed.length || (found.size > 0 && endOffset - to >= TAIL_BYTES);
  for (let to = endOffset, span = CLOSE_ENOUGH; to > link.dataOffset && !isEnough(to); to -= span, span *= 2) {
    const later = new Set(found.keys());
    input.position = Math.max(link.dataOffset, to - span);
    for (let page: Page | undefined; (page = yield* pages.next(input, to)); ) {
      const track = link.tracks.get(page.serial);
      if (track?.start === undefined || later.has(track) || page.granule === undefined) continue;
      found.set(track, Math.max(page.granule, found.get(track) ?? 0));
    }
  }
  return found;
}

/** Finds the links of a seekable file, and when each ends. `isWhole` is false if there are too many to count. */
export function* mapChain(input: ByteInput, first: Link, limits: Limits): Reading<{ spans: Span[]; isWhole: boolean }> {
  const spans: Span[] = [];
  for (let link = first; spans.length < MAX_LINKS; link = yield* readLink(input, limits)) {
    const shift = shiftOf(link, spans.at(-1)?.end);
    const endOffset = yield* findLinkEnd(input, link);
    const granules = [...(yield* lastGranules(input, link, endOffset))];
    const ends = new Map(
      granules.map(([track, granule]) => [track, track.toTime(track.codec!.endOf(granule)) + shift]),
    );
    spans.push({ link, endOffset, shift, ends, end: Math.max(link.start + shift, ...ends.values()) });
    if (endOffset >= input.size!) return { spans, isWhole: true };
    input.position = endOffset;
  }
  return { spans, isWhole: false };
}
