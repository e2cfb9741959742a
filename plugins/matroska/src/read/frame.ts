import { concatBytes } from "@sdk/bytes";
import { SECOND } from "@sdk/flow";
import { decodeUtf8 } from "@sdk/strings";
import type { MatroskaMeta } from "../additions.js";
import type { Block } from "./block.js";
import type { TrackEntry } from "./track-entry.js";

/** Matroska leaves out a ProRes frame's size and its "icpf". */
function restoreProRes(frame: Uint8Array): Uint8Array {
  const head = Uint8Array.of(0, 0, 0, 0, 0x69, 0x63, 0x70, 0x66);
  if (head.subarray(4).every((byte, index) => frame[4 + index] === byte)) return frame;
  new DataView(head.buffer).setUint32(0, frame.length + 8);
  return concatBytes([head, frame]);
}

/** Splits off the first two lines. */
function twoLines(data: Uint8Array): [first: string, second: string, rest: Uint8Array] {
  const first = data.indexOf(10);
  const second = data.indexOf(10, first + 1);
  if (second < 0) return ["", "", data];
  const line = (start: number, end: number): string => decodeUtf8(data.subarray(start, end)).trim();
  return [line(0, first), line(first + 1, second), data.subarray(second + 1)];
}

/** Whether a track's frames are packets as they stand, unless their block has padding or additions. */
export const storesPlainFrames = ({ codecId, encodings, type }: TrackEntry): boolean =>
  !encodings.frames && type !== "subtitle" && codecId !== "V_PRORES";

/** The packet for frame `index` of the `count` in a block, with what the block says about it. */
export function restoreFrame(
  { codecId, encodings, type }: TrackEntry,
  stored: Uint8Array,
  block: Block,
  index: number,
  count: number,
): { data: Uint8Array; meta: MatroskaMeta | undefined } {
  let data = encodings.frames ? encodings.frames(stored) : stored;
  let meta: MatroskaMeta | undefined;
  if (index === count - 1 && block.discardPadding > 0) meta = { trimEnd: Math.min(block.discardPadding, 60 * SECOND) };
  if (type === "subtitle" && codecId.includes("WEBVTT")) {
    const isWebm = codecId.startsWith("D_");
    const [first, second, rest] = twoLines(isWebm ? data : (block.additions?.[0]?.data ?? data.subarray(0, 0)));
    if (isWebm) data = rest;
    if (first || second)
      meta = { matroskaCue: isWebm ? { id: first, settings: second } : { id: second, settings: first } };
  } else if (block.additions && index === 0) meta = { ...meta, matroskaAdditions: block.additions };
  if (codecId === "V_PRORES") data = restoreProRes(data);
  return { data, meta };
}
