import type { ByteInput, Reading } from "@sdk/base-elements";
import { MediaError } from "@sdk/flow";

/** A box of 8 bytes takes about twenty times that in memory. */
const MAX_CHILDREN = 65_536;

/** A box in memory: its type, and what follows its header. */
export interface Box {
  readonly type: string;
  readonly data: Uint8Array;
}

/** Where a top-level box lies. One that runs to the end of the input has an `end` of Infinity. */
export interface BoxHeader {
  /** Empty when the bytes are not a box. */
  readonly type: string;
  readonly start: number;
  readonly end: number;
}

/** Stands in for a box that is missing. The readers below give 0 past the end, so its fields are all 0. */
export const EMPTY: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

export const u16 = (data: Uint8Array, at: number): number => (data[at]! << 8) | data[at + 1]!;
export const i32 = (data: Uint8Array, at: number): number =>
  (data[at]! << 24) | (data[at + 1]! << 16) | (data[at + 2]! << 8) | data[at + 3]!;
export const u32 = (data: Uint8Array, at: number): number => i32(data, at) >>> 0;
export const u64 = (data: Uint8Array, at: number): number => u32(data, at) * 2 ** 32 + u32(data, at + 4);
export const fourcc = (data: Uint8Array, at: number): string =>
  String.fromCharCode(data[at]!, data[at + 1]!, data[at + 2]!, data[at + 3]!);

/** A field of a full box that is 32 bits at `narrow` in version 0, and 64 bits at `wide` in version 1. */
export const versioned = (box: Uint8Array, narrow: number, wide: number): number =>
  box[0] ? u64(box, wide) : u32(box, narrow);

/** The boxes in `data` from `at` on. One that claims more than its parent holds is cut to fit. */
export function children(data: Uint8Array, at = 0): Box[] {
  const boxes: Box[] = [];
  while (at + 8 <= data.length) {
    const declared = u32(data, at);
    const header = declared === 1 ? 16 : 8;
    const size = declared === 1 ? u64(data, at + 8) : declared || data.length - at;
    if (size < header) break;
    if (boxes.length === MAX_CHILDREN) throw new MediaError("limit", `a box holds more than ${MAX_CHILDREN} boxes`);
    boxes.push({ type: fourcc(data, at + 4), data: data.subarray(at + header, at + size) });
    at += size;
  }
  return boxes;
}

/** The payload of the first box of a type. */
export const find = (boxes: readonly Box[], type: string): Uint8Array | undefined =>
  boxes.find((box) => box.type === type)?.data;

/** The payloads of all boxes of a type. */
export const findAll = (boxes: readonly Box[], type: string): Uint8Array[] =>
  boxes.filter((box) => box.type === type).map((box) => box.data);

/** The boxes inside the first box of a type. */
export const inside = (boxes: readonly Box[], type: string): Box[] => children(find(boxes, type) ?? EMPTY);

/** The count that a table declares at `at`, or as many entries of `size` bytes as do follow it. */
export const entryCount = (table: Uint8Array, size: number, at = 4): number =>
  Math.max(0, Math.min(u32(table, at), Math.floor((table.length - at - 4) / size)));

/** Reads the header at the input's position and stops at the payload. Undefined when no whole header is left. */
export function* readBoxHeader(input: ByteInput): Reading<BoxHeader | undefined> {
  const start = input.position;
  const data = yield* input.peek(16);
  const declared = u32(data, 0);
  const header = declared === 1 ? 16 : 8;
  if (data.length < header) return undefined;
  const end = start + (declared === 1 ? u64(data, 8) : declared);
  const type = fourcc(data, 4);
  if (!/^[ -~©]{4}$/.test(type) || (declared && end < start + header) || end > 2 ** 52) return { type: "", start, end };
  input.position += header;
  return { type, start, end: declared ? end : Infinity };
}
