import type { ByteInput, Reading } from "@sdk/base-elements";
import type { Warn } from "@sdk/codecs";
import { type Limits, MediaError, rescale, SECOND } from "@sdk/flow";
import { type Box, children, EMPTY, find, findAll, inside, readBoxHeader, u32, versioned } from "./box.js";
import { sampleCount } from "./sample-table.js";
import { readTrack, type Track } from "./track.js";

/** A `moov` box, read. */
export interface Movie {
  readonly boxes: readonly Box[];
  readonly tracks: readonly Track[];
  readonly isFragmented: boolean;
  readonly hasChapters: boolean;
  /** In nanoseconds, if the header gives it for the whole file. */
  readonly duration: number | undefined;
}

/** Reads the payload of a top-level box, or as much of it as there is. */
export function* readPayload(input: ByteInput, end: number, limits: Limits): Reading<Uint8Array> {
  const size = Math.min(end, input.size ?? Infinity) - input.position;
  if (size > limits.maxHeaderBytes && end !== Infinity) {
    throw new MediaError(
      "limit",
      `a box of ${size} bytes is over the limit of ${limits.maxHeaderBytes} (maxHeaderBytes)`,
    );
  }
  const data = yield* input.peek(Math.min(size, limits.maxHeaderBytes));
  input.position += data.length;
  return data;
}

/** Steps over boxes to the `moov`, and reads it. On a pipe, media that comes first is kept. */
export function* findMoov(input: ByteInput, limits: Limits, warn: Warn): Reading<Uint8Array> {
  let media: number | undefined;
  let hasItems = false;
  for (let box = yield* readBoxHeader(input); box?.type; box = yield* readBoxHeader(input)) {
    const { type, start: offset, end } = box;
    if (type === "moov") {
      const moov = yield* readPayload(input, end, limits);
      if (input.position >= end || end === Infinity) return moov;
      const message = `the input is cut short: it ends at byte ${input.position}, within its index (the moov box)`;
      if (media === undefined) throw new MediaError("truncated", message, { offset });
      warn(message);
      return moov;
    }
    if (type === "moof") {
      const message = "this is a media segment with no moov box; put its initialization segment before it";
      throw new MediaError("unsupported", message, { offset });
    }
    hasItems ||= type === "meta";
    if (end === Infinity) break;
    if (type === "mdat") input.keepFrom = media ??= offset;
    if (!input.seekable && end - (media ?? end) > limits.maxSpoolBytes) {
      const message = `the index (moov) comes after ${end} bytes of media, more than the ${limits.maxSpoolBytes} that are held for an input that cannot seek (maxSpoolBytes); read it from a file, or write it with fast start`;
      throw new MediaError("limit", message, { offset });
    }
    input.position = end;
  }
  if (hasItems) throw new MediaError("unsupported", "the file holds still pictures or other items, and no movie");
  const isCut = media !== undefined || input.position + 8 > (input.size ?? Infinity);
  const message = `the file has no index (moov box)${isCut ? ": it is cut short, or its recording did not finish" : ""}`;
  throw new MediaError(isCut ? "truncated" : "malformed", message, {
    offset: Math.min(input.position, input.size ?? Infinity),
  });
}

/** Reads the tracks of a `moov`. */
export function readMovie(moov: Uint8Array, limits: Limits, warn: Warn): Movie {
  const boxes = children(moov);
  if (find(boxes, "cmov")) throw new MediaError("unsupported", "the movie's header is compressed (cmov)");
  if (findAll(boxes, "trak").length > limits.maxStreams) {
    throw new MediaError("limit", `the input has more than ${limits.maxStreams} streams (maxStreams)`);
  }
  const traks = findAll(boxes, "trak").map((trak) => children(trak));
  const chapterIds = new Set<number>();
  for (const trak of traks) {
    const chap = find(inside(trak, "tref"), "chap") ?? EMPTY;
    for (let at = 0; at < chap.length && chapterIds.size < limits.maxStreams; at += 4) chapterIds.add(u32(chap, at));
  }
  const mvhd = find(boxes, "mvhd") ?? EMPTY;
  const timescale = u32(mvhd, mvhd[0] ? 20 : 12) || 1000;
  const context = { timescale, matrix: mvhd.subarray(mvhd[0] ? 48 : 36), chapterIds, warn };
  const tracks = traks.flatMap((trak) => readTrack(trak, context) ?? []);
  const entries = tracks.reduce((sum, { stbl, packing }) => sum + (packing ? 0 : sampleCount(stbl)), 0);
  if (entries > limits.maxIndexEntries) {
    throw new MediaError(
      "limit",
      `the index declares ${entries} samples, over ${limits.maxIndexEntries} (maxIndexEntries)`,
    );
  }

  const mvex = inside(boxes, "mvex");
  for (const trex of findAll(mvex, "trex")) {
    const track = tracks.find(({ info }) => info.id === u32(trex, 4));
    if (track) track.trex = trex;
  }
  const isFragmented = mvex.length > 0;
  const ticks = isFragmented ? versioned(find(mvex, "mehd") ?? EMPTY, 4, 4) : versioned(mvhd, 16, 24);
  const isKnown = ticks > 0 && ticks !== 0xffffffff && ticks < 2 ** 53;
  // The headers of a fragmented movie's tracks cover only the samples in the moov.
  if (isFragmented) for (const track of tracks) track.info = { ...track.info, duration: undefined };
  // Nero's list has a version, flags and four reserved bytes before its count. FFmpeg may write one that is empty.
  const hasChapters =
    tracks.some(({ info }) => chapterIds.has(info.id!)) || (find(inside(boxes, "udta"), "chpl")?.length ?? 0) > 9;
  return {
    boxes,
    tracks,
    isFragmented,
    hasChapters,
    duration: isKnown ? rescale(ticks, SECOND, timescale) : undefined,
  };
}
