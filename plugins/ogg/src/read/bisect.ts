import type { ByteInput, Reading } from "@sdk/base-elements";
import { CLOSE_ENOUGH, type Span } from "./chain.js";
import { type Page, PageReader } from "./page-reader.js";
import type { Track } from "./track.js";

/** The last page of a stream whose packets have all ended by `time`, on the link's own clock. */
function* lastPageBefore(input: ByteInput, span: Span, track: Track, time: number): Reading<Page | undefined> {
  const pages = new PageReader();
  let best: Page | undefined;
  let [low, high] = [track.lastHeader.offset + 1, span.endOffset];
  while (low < high) {
    const from = (input.position = high - low > CLOSE_ENOUGH ? Math.floor((low + high) / 2) : low);
    let page: Page | undefined;
    do page = yield* pages.next(input, high);
    while (page && (page.serial !== track.serial || page.granule === undefined));
    if (page && track.toTime(track.codec!.endOf(page.granule!)) <= time) [best, low] = [page, input.position];
    else high = from;
  }
  return best;
}

/** The offset of a page from which every stream of a link reaches the last key frame at or before `time`. */
export function* findSeekOffset(input: ByteInput, span: Span, time: number): Reading<number> {
  const tracks = [...span.link.tracks.values()].filter(({ start }) => start !== undefined);
  let target = time - span.shift;
  for (const track of tracks) {
    const { codec } = track;
    if (!codec?.keyOf) continue;
    const page = yield* lastPageBefore(input, span, track, time - span.shift);
    target = Math.min(target, track.toTime(page ? codec.keyOf(page.granule!) : track.start!));
  }
  let offset = Infinity;
  for (const track of tracks) {
    const page = yield* lastPageBefore(input, span, track, target);
    offset = Math.min(offset, page?.offset ?? span.link.dataOffset);
  }
  return offset === Infinity ? span.link.dataOffset : offset;
}
