import type { ByteInput, Reading } from "@sdk/base-elements";
import { ByteReader } from "@sdk/bytes";
import { attempt } from "@sdk/codecs";
import type { Metadata } from "./metadata.js";
import { parseUnits } from "./tag-body.js";
import { BACK_POINTER_BYTES, findTag, parseTagHeader, spanOf, TAG_HEADER_BYTES, TagType } from "./tag-header.js";

/** Where the tags are. Times here are the file's own, in milliseconds. */
export interface Layout {
  readonly start: number;
  readonly hasVideo: boolean;
  readonly keyframes: Metadata["keyframes"];
}

/** How far audio may be stored from the video of the same time. */
const INTERLEAVE = 1000;
const CLOSE_ENOUGH_BYTES = 65_536;

/** The offset of a tag from before `time`, and not far before. */
function* bisect(input: ByteInput, start: number, time: number): Reading<number> {
  let [low, high] = [start, input.size ?? start];
  while (high - low > CLOSE_ENOUGH_BYTES) {
    const middle = Math.floor((low + high) / 2);
    input.position = middle;
    let tag = yield* findTag(input, high);
    // Script tags often have no time.
    while (tag?.type === TagType.Script) {
      input.skip(spanOf(tag));
      tag = yield* findTag(input, high);
    }
    if (tag && tag.time < time && input.position < high) low = input.position;
    else high = middle;
  }
  return low;
}

/** Whether reading from `offset` meets a key frame that is shown by `time`, with the audio that goes with it. */
function* meetsKeyFrame(input: ByteInput, offset: number, time: number): Reading<boolean> {
  let first: number | undefined;
  for (let at = offset; ; ) {
    input.position = at;
    const tag = parseTagHeader(yield* input.peek(TAG_HEADER_BYTES));
    if (!tag || tag.time > time) return false;
    if (tag.type !== TagType.Script) first ??= tag.time;
    if (tag.type === TagType.Video && tag.time >= first! + INTERLEAVE / 2) {
      const body = (yield* input.peek(TAG_HEADER_BYTES + tag.size)).subarray(TAG_HEADER_BYTES);
      const units = attempt(() => parseUnits(tag.type, body)) ?? [];
      if (units.some(({ key, isConfig, delay }) => key && !isConfig && tag.time + delay <= time)) return true;
    }
    at += spanOf(tag);
  }
}

/** The offset of a key frame in the index that is well before the last one up to `time`. */
function lookUp({ positions, times }: NonNullable<Layout["keyframes"]>, time: number): number | undefined {
  const lastBy = (limit: number): number => times.findLastIndex((at) => typeof at === "number" && at * 1000 <= limit);
  const offset = positions[lastBy(Number(times[lastBy(time)]) * 1000 - INTERLEAVE / 2)];
  return Number.isSafeInteger(offset) ? (offset as number) : undefined;
}

/** The offset to read from for `time`. The index is checked, since editing a file often leaves it stale. */
export function* findOffset(input: ByteInput, { start, hasVideo, keyframes }: Layout, time: number): Reading<number> {
  if (!hasVideo) return yield* bisect(input, start, time - INTERLEAVE);
  const listed = keyframes && lookUp(keyframes, time);
  if (listed && listed >= start && (yield* meetsKeyFrame(input, listed, time))) return listed;
  for (let back = 4 * INTERLEAVE; back < 2 ** 32; back *= 4) {
    const offset = yield* bisect(input, start, time - back);
    if (offset === start || (yield* meetsKeyFrame(input, offset, time))) return offset;
  }
  return start;
}

/** The time of the last frame of a seekable input, found through the back pointers. */
export function* findLastTime(input: ByteInput): Reading<number | undefined> {
  let last: number | undefined;
  for (let end = input.size ?? 0, count = 0; count < 4 && end > BACK_POINTER_BYTES; count++) {
    input.position = end - BACK_POINTER_BYTES;
    const pointer = yield* input.peek(BACK_POINTER_BYTES);
    const span = pointer.length === BACK_POINTER_BYTES ? new ByteReader(pointer).getUint32BE() + BACK_POINTER_BYTES : 0;
    if (span > end) break;
    input.position = end -= span;
    const tag = parseTagHeader(yield* input.peek(TAG_HEADER_BYTES));
    if (!tag || spanOf(tag) !== span) break;
    last = Math.max(last ?? tag.time, tag.time);
  }
  return last;
}
